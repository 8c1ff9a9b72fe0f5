#pragma once

#include <array>

#include "inertial/motion_history.hpp"

namespace godwit::tight {

struct DelaySearchOptions {
  /// Between the delays that are tried, of which there are thirty each way. The filter can refine a miss of one step.
  double step_s = 0.02;
  /// Over a shorter turn, the odometry's noise hides the gyro's signal.
  Time shortest_turn = std::chrono::milliseconds(180);
  /// A few seconds of turns, so that the best is no chance.
  int fewest_turns = 20;
  /// Every delay this many steps from the best must cost this many times as much. Smooth flight fits them all.
  int runner_up_steps = 8;
  double runner_up_cost_factor = 2;
};

/// Finds how late frames are stamped, by trying each delay on the turns that camera and gyro both saw. A filter can
/// refine a delay only from a few hundredths of a second away.
class CameraDelaySearch {
 public:
  explicit CameraDelaySearch(double stated_delay_s, const DelaySearchOptions& options = {})
      : options_(options), stated_delay_s_(stated_delay_s) {}

  /// Call with each tracked frame of one scene.
  void add(Time stamp, const Eigen::Matrix3d& R_m_b, const MotionHistory& history, Time now);
  void break_chain() { last_.reset(); }

  /// Empty until one delay fits much better than the others.
  [[nodiscard]] std::optional<double> delay_s() const;

 private:
  static constexpr int kStepsEachWay = 30;

  struct Frame {
    Time stamp{};
    Eigen::Matrix3d R_m_b;
  };

  struct Turn {
    Time from{};
    Time to{};
    Eigen::Matrix3d R_from_to;
  };

  void score(const Turn& turn, const MotionHistory& history);

  DelaySearchOptions options_;
  double stated_delay_s_;
  std::optional<Frame> last_;
  std::array<Turn, 16> waiting_;  // for the gyro to pass the latest time that they may have
  std::size_t added_ = 0;
  std::size_t taken_ = 0;
  int scored_ = 0;
  std::array<double, 2 * kStepsEachWay + 1> costs_{};
};

}  // namespace godwit::tight
