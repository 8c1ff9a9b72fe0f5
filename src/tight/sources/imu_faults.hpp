#pragma once

#include <array>
#include <utility>

#include "core/earth/atmosphere.hpp"
#include "tight/filter/drift_test.hpp"
#include "tight/integrity/place_doubt.hpp"
#include "tight/sources/gnss/gnss.hpp"

namespace godwit::tight {

struct ImuFaultsOptions {
  DriftTestOptions gyro{.most_error = radians(0.3)};
  /// An offset from vibration comes at once.
  DriftTestOptions accel{.most_error = 0.6, .memory_s = 10};
  /// The user is told of a bias that has moved further than scale errors in hard flying can push it.
  double notable_gyro_radps = radians(0.25);
  double notable_accel_mps2 = 0.45;
  /// A bias is known, and its drift counts, once its sigma is this share of those.
  double settled_share = 0.25;
  /// Beyond this rate and this extra load over a second, scale errors pull the biases as a walk of this share of the
  /// rest would.
  double gentle_radps = 0.45;
  double gentle_mps2 = 4;
  double hard_walk_share = 0.01;
  /// How long an offset has acted before another sensor shows it.
  double unnoticed_s = 2;
  /// The throttle alone may add less vibration than this.
  double notable_rise_mps2 = 0.55;
  /// Scale and speed rest on the IMU, and may be this wrong while it is blamed and there is no GNSS.
  double blamed_doubt_mps = 0.7;
};

/// Loosens the filter while the IMU clips or vibrates, or while its biases drift faster than stated.
class ImuFaults final : public Source {
 public:
  using Options = ImuFaultsOptions;
  static constexpr std::string_view kName = "imu_faults";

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
    ImuDoubt doubt = context.watch.imu.take_doubt();
    suspect_vibration(context, doubt);
    const bool is_blamed = context.watch.faults.has_blamed(Suspect::kImu, context.now() - std::chrono::seconds(1));
    if (context.find<Gnss>()->is_live(context.now())) {
      doubt_.end();
    } else if (is_blamed || suspected_m2ps4_ > 0) {
      doubt_.grow(options_.blamed_doubt_mps, tick.dt_s, context.bank);
    }
    untested_s_ += tick.dt_s;
    const Stillness& second = context.watch.flight.stillness();
    const double load_mps2 = std::abs(second.mean_force_b().norm() - kStandardGravityMps2);
    hardness_ *= std::exp(-tick.dt_s / options_.gyro.memory_s);
    if (second.is_known()) {
      hardness_ = hardness_.max(
          Eigen::Array2d(second.mean_rate_b().norm() - options_.gentle_radps, load_mps2 - options_.gentle_mps2));
    }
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
  /// Vibration comes and goes with the throttle. It is blamed when another sensor falls out with the estimate just
  /// then.
  void suspect_vibration(Context& context, ImuDoubt& doubt) {
    const double risen_mps2 = context.watch.imu.risen_mps2();
    if (risen_mps2 > 0) risen_at_ = context.now();
    const bool has_ended = suspected_m2ps4_ > 0 && context.now() - risen_at_ > std::chrono::seconds(2);
    if (has_ended) doubt.accel_bias_m2ps4 += std::exchange(suspected_m2ps4_, 0);  // the offset goes as it came
    if (risen_mps2 == 0 || suspected_m2ps4_ > 0 || context.sources_at_odds() == 0) return;
    suspected_m2ps4_ = square(std::min(risen_mps2, 1.0));
    doubt.accel_bias_m2ps4 += suspected_m2ps4_;
    doubt.velocity_m2ps2 += suspected_m2ps4_ * square(options_.unnoticed_s);
    if (risen_mps2 > options_.notable_rise_mps2)
      context.watch.faults.note(Fault::kImuVibration, context.now(), risen_mps2);
    broadcast(context.sources, &Source::on_jump);
  }

  void test_biases(Solution& solution, FaultLog* faults) {
    Msckf& filter = solution.filter();
    for (int i = 0; i < 6; ++i) {
      const bool is_gyro = i < 3;
      const int index = kGyroBias + i;
      const double value = is_gyro ? filter.state().gyro_bias_b[i] : filter.state().accel_bias_b[i - 3];
      const double hard_walk = options_.hard_walk_share * (is_gyro ? hardness_[0] / 10 : hardness_[1]);
      DriftTest& test = solution.record<ImuFaults>().biases[i];
      const double lacking = test.lacking_variance(value, square(filter.sigma(index)),
                                                   filter.model(index).random_walk + hard_walk, untested_s_);
      filter.inflate_one(index, lacking);
      // What moves one axis moves the others, where it may be slower to show.
      for (int other = 1; other < 3 && test.has_alarmed(); ++other) {
        filter.inflate_one(index - i % 3 + (i + other) % 3, lacking / 4);
      }
      if (faults == nullptr || hardness_[1] > options_.gentle_mps2 / 4) continue;
      const double notable = is_gyro ? options_.notable_gyro_radps : options_.notable_accel_mps2;
      if (!settled_[i] && filter.sigma(index) < options_.settled_share * notable) settled_[i] = value;
      const double moved = std::abs(value - settled_[i].value_or(value));
      if ((lacking == 0 && (is_gyro || suspected_m2ps4_ == 0)) || moved < notable) continue;
      faults->note(is_gyro ? Fault::kGyroDrift : Fault::kAccelDrift, filter.motion().time,
                   is_gyro ? degrees(moved) : moved);
    }
  }

  ImuFaultsOptions options_;
  double untested_s_ = 0;
  PlaceDoubt doubt_;
  Time risen_at_{};
  double suspected_m2ps4_ = 0;
  Eigen::Array2d hardness_ = Eigen::Array2d::Zero();
  std::array<std::optional<double>, 6> settled_;
};

}  // namespace godwit::tight
