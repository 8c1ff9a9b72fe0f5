#pragma once

#include "tight/sources/map/fix_fusion.hpp"
#include "tight/sources/map/ground_sight.hpp"
#include "tight/sources/map/search_schedule.hpp"

namespace godwit::tight {

struct GroundFixesOptions {
  GroundSearchOptions search;
  SearchScheduleOptions schedule;
  FixChainOptions chain;
  FixFusionOptions fusion;

  /// A few tries may fail over bare ground before fixes no longer count as aiding.
  Time timeout = std::chrono::seconds(30);
  /// The first frames may yet give a scene, and with it a height.
  Time longest_start = std::chrono::seconds(10);
  /// The motion history reaches little further back. An older fix only tells where to look next.
  Time oldest_fix = std::chrono::milliseconds(2500);
  /// With no height known, tries go through so many, from the lowest on.
  int guessed_heights = 6;
  double lowest_guess_m = 80;
  /// A cold search begins anew from this many times the height.
  double outgrown_factor = 1.4;
  /// An elevation model is laid under a view that has no points only if the position's sigma is less than this.
  double sharp_place_m = 20;

  /// Squared sigmas over two axes, which a good fix passes once in a thousand.
  double gate_chi2 = 14;
  /// A map is further off than it is said to be more often than a receiver is, so beside one it gives way sooner.
  double gate_with_gnss_chi2 = 6;
  /// The estimate slides by less, and jumps by more.
  double longest_slide_m = 40;
  /// Proven imagery that lies this far from GNSS shows it false. No receiver and no sheet of a survey is so far off.
  double false_gnss_m = 50;
};

/// Fixes from imagery of the ground. This decides which frames are tried, and which fixes are believed. It needs a
/// frame, the attitude and a rough height, and no odometry.
///
/// A search goes a step at a time between IMU samples, so no frame waits for it and a replay repeats it exactly.
class GroundFixes {
 public:
  virtual ~GroundFixes() = default;

  void on_frame(const ImageSample& sample, Context& context);
  /// Call at each IMU sample.
  void search(Context& context);

  [[nodiscard]] SensorHealth health(Time now) const;
  [[nodiscard]] bool is_live(Time now) const { return used_at_ && now - *used_at_ < options_.timeout; }
  /// True while fixes come from imagery whose place is known without dead reckoning.
  [[nodiscard]] bool is_anchored(Time now) const { return anchored_at_ && now - *anchored_at_ < options_.timeout / 3; }

 protected:
  /// What a try is made against.
  struct Target {
    const Map* map = nullptr;
    double sigma_m = 0;  // of where it shows the view
    double slack_m = 0;  // how far a fault may have carried the estimate besides
  };

  /// A fix with what it is set against.
  struct Claim {
    ReferenceError reference;
    bool is_anchored = true;
    bool shows_north = false;
  };

  enum class Verdict : std::uint8_t { kWait, kFuse, kGnssIsFalse };

  GroundFixes(GroundSight& sight, const GroundFixesOptions& options);

  /// It gives elevations and the finest detail.
  [[nodiscard]] virtual const Map* imagery() const = 0;
  /// Where the imagery shows a place, less where it is.
  [[nodiscard]] virtual Eigen::Vector2d offset_ne(const State& /*x*/) const { return Eigen::Vector2d::Zero(); }
  /// For a view that should lie so. Empty if nothing is within reach.
  [[nodiscard]] virtual std::optional<Target> aim(const GroundWindow& window, bool is_wide, const Context& context) = 0;
  /// The whole of the imagery, while the aircraft may be anywhere on it.
  [[nodiscard]] virtual std::optional<MapExtent> lost_on() const { return std::nullopt; }
  /// Empty if the imagery there has been withdrawn meanwhile.
  [[nodiscard]] virtual std::optional<Claim> claim_of(const MapFix& fix, const Msckf& filter) const = 0;
  /// Told of each fix before it is judged.
  virtual void on_fix(const MapFix& /*fix*/, Context& /*context*/) {}
  [[nodiscard]] virtual bool may_overrule() const { return true; }
  /// For a proven fix, while GNSS is believed.
  [[nodiscard]] virtual Verdict judge_against_gnss(const FixUpdate& update, bool fits, Context& context) = 0;
  /// Makes room for a proven fix that does not fit it.
  virtual void give_way(double variance_m2, bool /*has_gnss*/, Msckf& filter) const {
    filter.inflate_place(variance_m2);
  }
  virtual void on_used(Context& /*context*/) {}

  [[nodiscard]] const GroundView& view() const { return view_; }
  /// The altitude of the ground in that view, by vision alone.
  [[nodiscard]] std::optional<double> seen_alt_m() const { return seen_alt_m_; }
  [[nodiscard]] const SearchSchedule& schedule() const { return schedule_; }
  [[nodiscard]] FixChain& chain() { return chain_; }
  [[nodiscard]] double false_gnss_m() const { return options_.false_gnss_m; }
  [[nodiscard]] GroundSight& sight() const { return sight_; }

 private:
  [[nodiscard]] SearchPlan plan(const Target& target, const RoughHeight& height, bool is_wide,
                                const Context& context) const;
  void judge(const MapFix& fix, Context& context);
  void fuse(const MapFix& fix, bool overrules, Context& context);

  GroundFixesOptions options_;
  GroundSight& sight_;
  FixFusion fusion_;
  SearchSchedule schedule_;
  FixChain chain_;
  GroundSearch search_;

  // The try in hand.
  GroundView view_;
  std::optional<double> seen_alt_m_;
  Sighting sighting_;

  std::optional<Time> used_at_;
  double used_at_m_ = -HUGE_VAL;  // of the way flown
  std::optional<Time> anchored_at_;
  SensorHealth counts_;
};

}  // namespace godwit::tight
