#pragma once

#include <array>

#include "inertial/motion_history.hpp"

namespace godwit {

/// Finds how late frames are stamped, by trying each delay on the turns that camera and gyro both saw. A filter can
/// refine a delay only from a few hundredths of a second away.
class CameraDelaySearch {
 public:
  explicit CameraDelaySearch(double stated_delay_s) : stated_delay_s_(stated_delay_s) {}

  /// Call with each tracked frame of one scene.
  void add(Time stamp, const Eigen::Matrix3d& R_m_b, const MotionHistory& history, Time now);
  void break_chain() { last_.reset(); }

  /// Empty until one delay fits much better than the others.
  [[nodiscard]] std::optional<double> delay_s() const;

 private:
  static constexpr int kStepsEachWay = 30;
  static constexpr double kStepS = 0.02;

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

  double stated_delay_s_;
  std::optional<Frame> last_;
  std::array<Turn, 16> waiting_;  // for the gyro to pass the latest time that they may have
  std::size_t added_ = 0;
  std::size_t taken_ = 0;
  int scored_ = 0;
  std::array<double, 2 * kStepsEachWay + 1> costs_{};
};

}  // namespace godwit
