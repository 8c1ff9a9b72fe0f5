#pragma once

#include <utility>

#include "core/estimator/fault_log.hpp"

namespace godwit {

struct ImuCheckOptions {
  /// Below the narrowest ranges that are sold, 2 g and 125 degrees a second.
  double least_force_range_mps2 = 18;
  double least_rate_range_radps = 2;
  /// A coarse sensor may give its largest value twice by chance.
  int fewest_clipped = 3;
  double clipping_memory_s = 0.3;
  /// Vibration is measured over the first, and set against its usual level over the second.
  double level_memory_s = 0.5;
  double usual_memory_s = 10;
  /// It has set in when it is this many times the usual, and this strong, for longer than a bump.
  double loud_factor = 2.5;
  double loud_mps2 = 0.7;
  double loud_s = 1;
  /// A smaller rise, against the level of a longer time, only makes the IMU the first suspect.
  double risen_factor = 1.25;
  double long_memory_s = 60;
  /// Sigma of the offset that it may alias into, as a share of its level.
  double aliased_share = 0.5;
};

/// Errors of the IMU beyond its stated noise, as variances on each axis.
struct ImuExcess {
  double attitude_rad2 = 0;
  double velocity_m2ps2 = 0;
  double accel_bias_m2ps4 = 0;
};

/// Finds clipping, and vibration that sets in during the flight.
class ImuCheck {
 public:
  explicit ImuCheck(const ImuSample& first, const ImuCheckOptions& options = {}) : options_(options), last_(first) {}

  /// Until it `is_cruising`, any vibration counts as usual.
  void add(const ImuSample& sample, bool is_cruising, FaultLog& faults);
  /// What has gathered since the last call.
  [[nodiscard]] ImuExcess take_excess() { return std::exchange(excess_, {}); }
  /// The sigma of the vibration that has lately been added. Zero unless it has clearly risen.
  [[nodiscard]] double risen_mps2() const;

 private:
  /// A sensor that clips gives its most extreme value again and again.
  class Range {
   public:
    /// The limit that it sits at, or zero.
    [[nodiscard]] double clipped_at(const Eigen::Vector3d& value, double least_range, int fewest);
    /// What is cut off may be as large as the limit, and keeps its sign through one blow.
    [[nodiscard]] double lost_variance(double limit, double dt_s, double memory_s);

   private:
    Eigen::Matrix<double, 3, 2> extremes_ = Eigen::Matrix<double, 3, 2>::Zero();
    Eigen::Matrix<int, 3, 2> hits_ = Eigen::Matrix<int, 3, 2>::Zero();
    double clipped_s_ = 0;
  };

  void check_vibration(const ImuSample& sample, double dt_s, bool is_cruising, FaultLog& faults);

  ImuCheckOptions options_;
  ImuSample last_;
  ImuExcess excess_;
  Range force_range_;
  Range rate_range_;
  // The variances of one axis of the rate and of the force.
  Eigen::Array2d level_ = Eigen::Array2d::Zero();
  Eigen::Array2d usual_ = Eigen::Array2d::Zero();
  double long_level_m2ps4_ = 0;
  double cruised_s_ = 0;
  double loud_s_ = 0;
  double aliased_m2ps4_ = 0;
};

}  // namespace godwit
