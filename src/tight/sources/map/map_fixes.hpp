#pragma once

#include <memory>

#include "matching/map_matcher.hpp"
#include "tight/source.hpp"
#include "tight/sources/map/map_search.hpp"

namespace godwit::tight {

struct MapFixesOptions {
  MapMatcherOptions matcher;
  MapSearchOptions search;

  /// The map's offset differs from one sheet of a survey to the next, so fixes must not average it away.
  double offset_lasts_s = 7200;
  /// At most one step of a match for each IMU sample of 100 Hz, however fast the IMU is.
  Time step_spacing = std::chrono::milliseconds(8);
  /// Tries are paced by the steps that they took, which bounds their share of the processor.
  Time rest_per_step = std::chrono::milliseconds(250);
  /// A few tries may fail over bare ground before the map no longer counts as aiding.
  Time timeout = std::chrono::seconds(30);

  /// As a share of the depth. It moves a point that is not straight below.
  double depth_error = 0.005;
  /// So many successive fixes see much the same ground, and share its errors.
  double shared_views = 4;
  /// Squared sigmas over two axes, which a good fix passes once in a thousand.
  double gate_chi2 = 14;
  /// Two fixes agree within so many sigmas of their own error and of the drift between them, whose speed has this
  /// floor.
  double agreement_sigmas = 3;
  double least_drift_mps = 0.1;
  /// How many fixes in a row must agree. A wrong fix is worse than none, and the more so the further it moves.
  int fixes_to_use = 2;
  int fixes_to_move_far = 3;
  int fixes_to_overrule = 4;
  double far_m = 30;
  /// With GNSS the map is the one that is off. Some way off it is still of use, but beyond this it is not this place.
  double elsewhere_m = 90;
};

/// A map. This decides which keyframes are matched, where to look, and which fixes to believe.
///
/// Matching goes a step at a time between IMU samples, so no frame waits for it and a replay repeats it exactly. The
/// fix then goes to the keyframe's clone.
class MapFixes final : public Source {
 public:
  static constexpr int kOffset = state_index<MapFixes, 0, 2>();  // where the map shows a place, less where it is

  explicit MapFixes(const Setup& setup, const MapFixesOptions& options = {});

  [[nodiscard]] static bool is_wanted(const Config& config) { return config.map && config.camera; }
  /// Where the map should show a point that a camera saw, north and east of where it does.
  [[nodiscard]] static ClonePrediction predict(const State& x, const Pose& T_e_c, const Eigen::Matrix3d& R_e_n,
                                               const MapFix& fix);

  void declare(Prior& prior) const override;
  void on_keyframe(const Context& context) override;
  void on_clone(const Context& context) override;
  void after_imu(Context& context) override;

  void describe(const Context& context, Estimate& estimate, Eigen::Matrix3d& position_covariance_n) const override;
  void report(const Context& context, Health& health) const override;
  void warn(const Context& context, FaultLog& faults) const override;

  [[nodiscard]] bool is_live(Time now) const { return used_at_ && now - *used_at_ < options_.timeout; }

 private:
  void begin_search(const Msckf& filter);
  void judge(const MapFix& fix, int slot, Context& context);

  MapFixesOptions options_;
  double offset_sigma_m_;
  std::shared_ptr<const Map> map_;
  MapMatcher matcher_;
  std::vector<Eigen::Vector3d> points_c_;
  std::optional<std::int64_t> kept_;  // the keyframe whose image the matcher holds
  std::optional<Time> next_try_;
  Time next_step_{};
  int misses_ = 0;  // tries in a row with no clear match

  // The last fix, as what it still asks of the estimate, and how many in a row have said the same.
  Eigen::Vector2d asked_ne_ = Eigen::Vector2d::Zero();
  Time asked_at_{};
  int agreeing_ = 0;

  std::optional<Time> used_at_;
  SensorHealth counts_;
  std::uint32_t resets_ = 0;  // how often fixes overruled an estimate that they did not fit
  bool has_refused_offset_ = false;
};

}  // namespace godwit::tight
