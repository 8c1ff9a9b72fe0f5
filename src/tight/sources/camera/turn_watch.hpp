#pragma once

#include <array>
#include <optional>
#include <utility>

#include "inertial/motion_history.hpp"

namespace godwit::tight {

struct TurnWatchOptions {
  /// Over a shorter turn the odometry's noise hides the gyro's signal, and over a longer one the rocking is averaged
  /// out.
  Time shortest_turn = std::chrono::milliseconds(180);
  Time longest_turn = std::chrono::milliseconds(600);
  /// In turns: a few seconds for the clock, and longer for stabilisation, which lasts.
  double clock_memory = 15;
  double rocking_memory = 40;
  /// No turn is seen better than this.
  double noise_rad = 0.001;
  /// The clock has jumped if another delay, at least so many steps away, fits this many times better than the present
  /// one, and than all that are far from it.
  int least_jump_steps = 3;
  double jump_cost_factor = 4;
  int runner_up_steps = 10;
  double runner_up_cost_factor = 2;
  /// From one turn to the next. Gentler rocking is within the gyro's noise.
  double telling_rocking_rad = 0.003;
  /// A picture that shows less than the first share of the rocking is stabilised, until it shows the second.
  double stabilised_share = 0.5;
  double recovered_share = 0.75;
};

/// Sets each turn that the camera saw against the gyro's, at delays of up to a second and a half either way. It finds
/// a clock that has jumped, and a picture that is stabilised.
class TurnWatch {
 public:
  explicit TurnWatch(Time start, const TurnWatchOptions& options = {})
      : options_(options), start_(start), last_(start) {}

  /// Call at each IMU sample.
  void add(const Motion& now);
  /// Call with each tracked frame of one scene. `down_b` points at the ground, and is one over its distance long.
  void add(Time exposure, const Pose& T_m_b, const Eigen::Vector3d& down_b);
  void break_chain() { frame_.reset(); }

  /// By how much the delay is longer than was thought. It is given once.
  [[nodiscard]] std::optional<double> take_jump_s() { return std::exchange(jump_s_, std::nullopt); }
  /// Call when the delay has been changed.
  void begin_anew();
  [[nodiscard]] bool is_stabilised() const { return is_stabilised_; }
  /// The share of the gyro's rocking that the picture shows.
  [[nodiscard]] double rocking_share() const;

 private:
  static constexpr Time kStep = std::chrono::milliseconds(20);
  static constexpr int kStepsEachWay = 75;
  static constexpr std::int64_t kAngles = 256;

  struct Frame {
    Time exposure{};
    Pose T_m_b;
  };

  struct Turn {
    Time from{};
    Time to{};
    Eigen::Vector3d seen_b;
    Eigen::Vector3d slid_b;  // the turn that would move the picture as its step did
  };

  /// The integral of the rate. Over one turn it stands for the rotation to the second order.
  [[nodiscard]] Eigen::Vector3d angle_b(std::int64_t step, double share) const;
  void score(const Turn& turn);
  void find_jump();

  TurnWatchOptions options_;
  Time start_;
  Time last_;
  Eigen::Vector3d angle_b_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d rate_b_ = Eigen::Vector3d::Zero();
  Eigen::Matrix<double, 3, kAngles> angles_b_ = Eigen::Matrix<double, 3, kAngles>::Zero();
  std::int64_t steps_ = 0;
  std::optional<Frame> frame_;
  std::array<Turn, 32> waiting_;  // for the gyro to pass the latest time that they may have
  std::size_t added_ = 0;
  std::size_t taken_ = 0;
  int scored_ = 0;
  std::array<double, 2 * kStepsEachWay + 1> costs_{};
  std::optional<double> jump_s_;
  // The mean rates over the last turn, and the mean squares of their changes.
  Time rates_until_{};
  Eigen::Vector3d seen_rate_b_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d felt_rate_b_ = Eigen::Vector3d::Zero();
  Eigen::Array2d rocking_rad2_ = Eigen::Array2d::Zero();
  int rockings_ = 0;
  bool is_stabilised_ = false;
};

}  // namespace godwit::tight
