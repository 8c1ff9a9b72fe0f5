#pragma once

#include "matching/search/map_matcher.hpp"
#include "matching/search/scout.hpp"

namespace godwit {

struct GroundSearchOptions {
  MapMatcherOptions matcher;
  ScoutOptions scout;
  /// It looks again at each lead, between the scout's steps.
  ScoutOptions second_look{.cells = 64, .turn_step_rad = 0.035, .log_scale_step = 0.033};
  /// A lead is worth that if it has so many sigmas, and this share of the best one's.
  double least_sigmas = 4;
  double least_lead_share = 0.6;
  /// Another place that then has this share of the best one's sigmas leaves the answer open.
  double rival_share = 0.7;
  int frame_leads = 4;
  /// A scout sees too little of a strip to choose, so each lead is matched in full. As the scout has picked it for
  /// its likeness, it needs more sigmas than a match near the estimate does.
  double strip_lead_sigmas = 7;
};

/// Where one try looks: near a guess first, and then widely. Either may be left out.
struct SearchPlan {
  ViewGuess guess;
  std::optional<double> near_m;
  std::optional<Spread> spread;
  std::optional<Geodetic> middle;  // of the wide search, if that is not the guess's place
};

/// One try at placing a view on a map, in steps that each take a fraction of a millisecond.
class GroundSearch {
 public:
  explicit GroundSearch(const GroundSearchOptions& options = {})
      : options_(options), matcher_(options.matcher), scout_(options.scout), second_look_(options.second_look) {}

  /// The view and the map must last until the work is done.
  void begin(const GroundView& view, const Map& map, const SearchPlan& plan);
  /// Needs is_busy().
  void step();
  void abandon() { stage_ = Stage::kIdle; }
  [[nodiscard]] bool is_busy() const { return stage_ != Stage::kIdle; }

  /// Of the try last made. Empty unless one place stood out, and matched in its parts.
  [[nodiscard]] const std::optional<MapFix>& fix() const { return fix_; }
  [[nodiscard]] int near_steps() const { return near_steps_; }
  [[nodiscard]] int wide_steps() const { return wide_steps_; }

 private:
  enum class Stage : std::uint8_t { kIdle, kNear, kScout, kSecondLook, kProof, kProofOfEach };

  void go_wide();
  void look_at_next_lead();
  void note_proof();

  GroundSearchOptions options_;
  MapMatcher matcher_;
  Scout scout_;
  Scout second_look_;
  const GroundView* view_ = nullptr;
  const Map* map_ = nullptr;
  SearchPlan plan_;
  Stage stage_ = Stage::kIdle;
  int near_steps_ = 0;
  int wide_steps_ = 0;
  int looked_at_ = 0;
  std::array<Scout::Lead, Scout::kLeads> leads_;
  std::optional<MapFix> fix_;
  double rival_sigmas_ = 0;
};

}  // namespace godwit
