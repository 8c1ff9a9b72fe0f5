#pragma once

#include <array>

#include "tight/filter/drift_test.hpp"
#include "tight/source.hpp"

namespace godwit::tight {

struct ImuFaultsOptions {
  DriftTestOptions gyro;
  /// An offset from vibration comes at once.
  DriftTestOptions accel{.memory_s = 10};
  /// The user is told of a bias that has moved further than scale errors in hard flying can push it.
  double notable_gyro_radps = radians(0.35);
  double notable_accel_mps2 = 0.7;
  /// A bias is known, and its drift counts, once its sigma is this share of those.
  double settled_share = 0.2;
  /// Beyond this rate and this acceleration, scale errors pull the biases as a walk of this share of the rest would.
  double gentle_radps = 0.3;
  double gentle_mps2 = 5;
  double hard_walk_share = 0.01;
};

/// Loosens the filter while the IMU clips or vibrates, or while its biases drift faster than stated.
class ImuFaults final : public Source {
 public:
  struct Record {
    std::array<DriftTest, 6> biases;
  };

  explicit ImuFaults(const Setup& /*setup*/, const ImuFaultsOptions& options = {}) : options_(options) {}

  void start(Solution& solution) const override {
    const DriftTest gyro(options_.gyro);
    const DriftTest accel(options_.accel);
    solution.keep<ImuFaults>({{gyro, gyro, gyro, accel, accel, accel}});
  }

  void on_tick(const Tick& tick, Context& context) override {
    const ImuDoubt doubt = context.watch.imu.take_doubt();
    untested_s_ += tick.dt_s;
    const Motion& motion = context.filter().motion();
    hardness_ = (hardness_ * std::exp(-tick.dt_s / options_.gyro.memory_s))
                    .max(Eigen::Array2d(motion.rate_b.norm() - options_.gentle_radps,
                                        motion.acceleration_n.norm() - options_.gentle_mps2));
    context.bank.for_each([&](Solution& solution) {
      Msckf& filter = solution.filter();
      for (int axis = 0; axis < 3; ++axis) {
        filter.inflate_one(kAttitude + axis, doubt.attitude_rad2);
        filter.inflate_one(kVelocity + axis, doubt.velocity_m2ps2);
        filter.inflate_one(kAccelBias + axis, doubt.accel_bias_m2ps4);
      }
      if (untested_s_ > 0.5) test_biases(solution, &solution == &context.bank.main() ? &context.watch.faults : nullptr);
    });
    if (untested_s_ > 0.5) untested_s_ = 0;
  }

  void hand_over(const Context& context, double /*gap_s*/, Handover& handover) const override {
    const Msckf& filter = context.filter();
    if (context.wants_restart) return;  // they were learned from what went wrong
    handover.gyro_bias_b = {filter.state().gyro_bias_b, 2 * filter.sigmas<3>(kGyroBias)};
    handover.accel_bias_b = {filter.state().accel_bias_b, 2 * filter.sigmas<3>(kAccelBias)};
  }

 private:
  void test_biases(Solution& solution, FaultLog* faults) {
    Msckf& filter = solution.filter();
    for (int i = 0; i < 6; ++i) {
      const bool is_gyro = i < 3;
      const int index = kGyroBias + i;
      const double value = is_gyro ? filter.state().gyro_bias_b[i] : filter.state().accel_bias_b[i - 3];
      const double hard_walk = options_.hard_walk_share * (is_gyro ? hardness_[0] / 10 : hardness_[1]);
      const double lacking = solution.record<ImuFaults>().biases[i].lacking_variance(
          value, square(filter.sigma(index)), filter.model(index).random_walk + hard_walk, untested_s_);
      filter.inflate_one(index, lacking);
      if (faults == nullptr) continue;
      const double notable = is_gyro ? options_.notable_gyro_radps : options_.notable_accel_mps2;
      if (!settled_[i] && filter.sigma(index) < options_.settled_share * notable) settled_[i] = value;
      const double moved = std::abs(value - settled_[i].value_or(value));
      if (lacking == 0 || moved < notable + 2 * filter.sigma(index)) continue;
      faults->note(is_gyro ? Fault::kGyroDrift : Fault::kAccelDrift, filter.motion().time,
                   is_gyro ? degrees(moved) : moved);
    }
  }

  ImuFaultsOptions options_;
  double untested_s_ = 0;
  Eigen::Array2d hardness_ = Eigen::Array2d::Zero();
  std::array<std::optional<double>, 6> settled_;
};

}  // namespace godwit::tight
