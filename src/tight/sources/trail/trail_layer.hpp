#pragma once

#include <memory>

#include "matching/search/ground_view.hpp"
#include "tight/sources/map/ground_sight.hpp"
#include "tight/sources/trail/surveyed_trail.hpp"

namespace godwit::tight {

struct TrailLayerOptions {
  /// Ground counts as covered within this share of a view's shorter side from a piece's middle,
  double spacing = 0.45;
  /// if the piece was seen from within this factor of the height, and has no more than this times the variance.
  double height_factor = 1.6;
  double variance_factor = 2.5;
  /// So that a low flight does not fill the memory at once.
  double most_bytes_per_m = 950;
  /// Nothing that is seen from lower down is met again.
  double lowest_m = 20;
  /// Frames are looked at this often, in heights flown.
  double look_spacing = 0.05;
  /// After so long with no tracks, the next piece may not fit the last.
  double longest_gap_s = 3;
  /// A map is made only of pieces whose sigma is less.
  double worst_mapped_sigma_m = 12;
};

/// Lays the trail: a picture of each stretch of ground that vision has measured and that has none as good.
class TrailLayer {
 public:
  explicit TrailLayer(const Setup& setup, const TrailLayerOptions& options = {});

  void on_frame(const ImageSample& sample, GroundSight& sight, Context& context);
  void on_tick(const Tick& tick, const Context& context);
  void on_event(const Event& event);
  void note_fix(Time now) { fixed_at_ = now; }
  void hand_over(Handover& handover) const { handover.trail = kept_; }

  [[nodiscard]] const SurveyedTrail& trail() const { return *kept_; }
  /// Moves the pieces to where the calibrations now put them.
  void resurvey(const Msckf& filter);
  /// When the position last owed nothing to dead reckoning.
  [[nodiscard]] Time anchored_at() const { return anchored_at_; }
  /// A copy of the pieces that are placed well enough for a map.
  [[nodiscard]] std::shared_ptr<const Mosaic> mosaic(const Msckf& filter) const;

 private:
  [[nodiscard]] bool is_covered(const GroundWindow& window, double variance_m2) const;

  TrailLayerOptions options_;
  CameraCalibration camera_;
  std::shared_ptr<SurveyedTrail> kept_;
  GroundView view_;
  double next_look_m_ = 0;
  double untracked_s_ = 0;
  bool is_run_broken_ = true;
  Time anchored_at_;
  Time fixed_at_{anchored_at_};  // by any fix
};

}  // namespace godwit::tight
