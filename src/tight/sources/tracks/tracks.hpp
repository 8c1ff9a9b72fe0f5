#pragma once

#include <utility>

#include "core/sensors/pace.hpp"
#include "odometry/frame_guess.hpp"
#include "tight/sources/map/map_aiding.hpp"
#include "tight/sources/tracks/delay_search.hpp"
#include "tight/sources/tracks/track_update.hpp"

namespace godwit {

/// The camera as a source for `tight`: the odometry follows points, each keyframe becomes a clone, and each track goes
/// into the filter when it ends.
class TightVision {
 public:
  /// `map` may be null.
  TightVision(const CameraCalibration& camera, const std::shared_ptr<const Map>& map);

  Outcome add(const ImageSample& sample, const MotionHistory& history, SolutionBank& bank);
  /// Call at each IMU sample: a keyframe that was stamped early waits for the IMU to catch up.
  void catch_up(const MotionHistory& history, SolutionBank& bank);
  /// Call at each IMU sample.
  void match_map(SolutionBank& bank, bool has_gnss);
  [[nodiscard]] const MapAiding* map() const { return map_.get(); }
  /// For a jump of the estimate that the clones did not share.
  void forget_clones() { cloned_.fill(-1); }

  /// By how much tracks and map fixes have moved the position since the last call.
  [[nodiscard]] Eigen::Vector3d take_correction_e() { return std::exchange(correction_e_, Eigen::Vector3d::Zero()); }

  /// True while frames are tracked and their tracks accepted.
  [[nodiscard]] bool is_live(Time now) const { return is_tracking(now) && is_accepted_; }
  [[nodiscard]] bool is_tracking(Time now) const { return tracked_.is_live(now); }
  void report(Health& health) const;
  void warn(const tight::State& x, std::vector<std::string>& warnings) const;

 private:
  void set_clock(const ImageSample& sample, const MotionHistory& history, SolutionBank& bank);
  void clone(Time stamp, const MotionHistory& history, tight::Solution& solution) const;
  void clone_when_due(const MotionHistory& history, SolutionBank& bank);
  void follow_keyframe(SolutionBank& bank);
  /// Gathers tracks for every solution, and applies them to the main one.
  void use_tracks(SolutionBank& bank, bool is_ending);
  /// True if some were due, and were accepted.
  bool apply_tracks(tight::Solution& solution);
  void begin_match(const tight::Msckf& filter);

  CameraCalibration camera_;
  Odometry odometry_;
  TrackConstraint evidence_;
  TrackUpdate update_;
  std::unique_ptr<MapAiding> map_;
  std::optional<CameraDelaySearch> clock_;  // empty once it has done its work
  std::optional<Time> first_tracked_;
  std::optional<Time> waiting_stamp_;
  std::array<std::int64_t, TrackConstraint::kWindow> cloned_{};  // the keyframe in each slot
  Pace tracked_{0.5};
  Eigen::Vector3d correction_e_ = Eigen::Vector3d::Zero();
  Time applied_at_{};
  bool has_new_clone_ = false;
  bool is_accepted_ = false;
  bool has_open_tracks_ = false;
  std::uint32_t accepted_ = 0;
  std::uint32_t refused_ = 0;
  double untracked_m_ = 0;  // flown with ground in view, and no map to show for it
  std::optional<Time> last_stamp_;
};

}  // namespace godwit
