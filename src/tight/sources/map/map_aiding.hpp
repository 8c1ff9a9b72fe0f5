#pragma once

#include <memory>
#include <utility>

#include "core/estimator/estimator.hpp"
#include "matching/map_matcher.hpp"
#include "odometry/odometry.hpp"
#include "tight/integrity/solution_bank.hpp"

namespace godwit {

/// A map as a source for `tight`. It decides which keyframes are matched, where to look, and which fixes to believe.
///
/// Matching goes a step at a time between IMU samples, so no frame waits for it and a replay repeats it exactly. The
/// fix then goes to the keyframe's clone.
class MapAiding {
 public:
  MapAiding(std::shared_ptr<const Map> map, const CameraModel& camera);

  /// Call at each keyframe, while its image is at hand.
  void offer(const Odometry& odometry, Time now);
  /// Call when that keyframe has its clone. `scale` takes the odometry's lengths to metres.
  void begin(const Scene& map, double scale, const tight::Msckf& filter);
  /// Call at each IMU sample. `cloned` has the keyframe in each slot.
  void work(std::span<const std::int64_t> cloned, SolutionBank& bank, bool has_gnss);

  [[nodiscard]] bool is_live(Time now) const { return used_at_ && now - *used_at_ < std::chrono::seconds(30); }
  [[nodiscard]] SensorHealth health(Time now) const;
  /// How often fixes overruled an estimate that they did not fit.
  [[nodiscard]] std::uint32_t jumps() const { return jumps_; }
  void warn(std::vector<std::string>& warnings) const;

 private:
  void judge(const MapFix& fix, SolutionBank& bank, bool has_gnss);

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
  std::uint32_t jumps_ = 0;
  bool has_refused_offset_ = false;
};

}  // namespace godwit
