#include "inertial/watch/imu_check.hpp"

#include <algorithm>
#include <cmath>

#include "core/earth/atmosphere.hpp"
#include "core/geometry/so3.hpp"

namespace godwit {

double ImuCheck::Range::clipped_at(const Eigen::Vector3d& value, double least_range, int fewest) {
  constexpr double kSame = 1e-5;  // as a share: a calibration that follows the temperature moves the limit a little
  double limit = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const double size = std::abs(value[axis]);
    const int side = value[axis] > 0 ? 0 : 1;
    if (size < least_range || size < extremes_(axis, side) * (1 - kSame)) continue;
    hits_(axis, side) = size > extremes_(axis, side) * (1 + kSame) ? 1 : std::min(hits_(axis, side) + 1, fewest);
    extremes_(axis, side) = size;
    if (hits_(axis, side) == fewest) limit = size;
  }
  return limit;
}

double ImuCheck::Range::lost_variance(double limit, double dt_s, double memory_s) {
  if (limit == 0) {
    clipped_s_ *= memory_s / (memory_s + dt_s);
    return 0;
  }
  const double before_s = clipped_s_;
  clipped_s_ += before_s < dt_s / 2 ? 3 * dt_s : dt_s;  // it takes three samples to tell
  return square(limit) * (square(clipped_s_) - square(before_s));
}

void ImuCheck::add(const ImuSample& sample, bool is_cruising, FaultLog& faults) {
  const double dt_s = std::min(to_seconds(sample.time - last_.time), 0.1);
  const double force_mps2 =
      force_range_.clipped_at(sample.specific_force_b, options_.least_force_range_mps2, options_.fewest_clipped);
  const double rate_radps =
      rate_range_.clipped_at(sample.rate_b, options_.least_rate_range_radps, options_.fewest_clipped);
  excess_.velocity_m2ps2 += force_range_.lost_variance(force_mps2, dt_s, options_.clipping_memory_s);
  excess_.attitude_rad2 += rate_range_.lost_variance(rate_radps, dt_s, options_.clipping_memory_s) / 4;
  if (force_mps2 > 0) faults.note(Fault::kImuClipping, sample.time, force_mps2 / kStandardGravityMps2);
  if (rate_radps > 0) faults.note(Fault::kGyroClipping, sample.time, degrees(rate_radps));
  check_vibration(sample, dt_s, is_cruising, faults);
  last_ = sample;
}

double ImuCheck::risen_mps2() const {
  const bool has_risen =
      cruised_s_ > options_.usual_memory_s && level_[1] > square(options_.risen_factor) * long_level_m2ps4_;
  const double added_mps2 = has_risen ? std::sqrt(level_[1] - long_level_m2ps4_) : 0;
  return added_mps2 > options_.loud_mps2 / 2 ? added_mps2 : 0;
}

void ImuCheck::check_vibration(const ImuSample& sample, double dt_s, bool is_cruising, FaultLog& faults) {
  const Eigen::Array2d change((sample.rate_b - last_.rate_b).squaredNorm(),
                              (sample.specific_force_b - last_.specific_force_b).squaredNorm());
  level_ += (change / 6 - level_) * dt_s / (dt_s + options_.level_memory_s);
  cruised_s_ = is_cruising ? cruised_s_ + dt_s : 0;
  long_level_m2ps4_ += (level_[1] - long_level_m2ps4_) * dt_s / (dt_s + std::min(cruised_s_, options_.long_memory_s));
  const double factor = loud_s_ > options_.loud_s ? options_.loud_factor / 1.5 : options_.loud_factor;
  const bool is_loud = cruised_s_ > options_.usual_memory_s &&
                       level_[1] > std::max(square(factor) * usual_[1], square(options_.loud_mps2));
  if (!is_loud) {
    excess_.accel_bias_m2ps4 += std::exchange(aliased_m2ps4_, 0);  // the offset goes as it came
    loud_s_ = 0;
    usual_ += (level_ - usual_) * dt_s / (dt_s + std::min(cruised_s_, options_.usual_memory_s));
    return;
  }
  const Eigen::Array2d added = (level_ - usual_).max(0) * square(dt_s);
  excess_.attitude_rad2 += added[0];
  excess_.velocity_m2ps2 += added[1];
  loud_s_ += dt_s;
  if (loud_s_ < options_.loud_s / 4) return;
  const double aliased_m2ps4 = std::max(aliased_m2ps4_, square(options_.aliased_share) * std::min(level_[1], 9.0));
  excess_.accel_bias_m2ps4 += aliased_m2ps4 - std::exchange(aliased_m2ps4_, aliased_m2ps4);
  if (loud_s_ > 4 * options_.loud_s) faults.note(Fault::kImuVibration, sample.time, std::sqrt(level_[1]));
}

}  // namespace godwit
