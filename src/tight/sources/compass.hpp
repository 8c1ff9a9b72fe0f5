#pragma once

#include <Eigen/LU>

#include "tight/filter/averaging_gate.hpp"
#include "tight/source.hpp"

namespace godwit::tight {

struct CompassOptions {
  /// In nT. Motors and servos disturb the field for seconds at a time; past a fifth of the Earth's it is of no use.
  GateOptions gate{.sigma = 40, .lasts_s = 2, .worst = 6000, .hopeless = 6000};
  /// In nT per root radian. What soft iron does beyond a gain is a bias that changes as the aircraft turns.
  double soft_iron_walk = 60;
  /// In nT per root second. The real field departs from the model differently from place to place.
  double deviation_walk = 1.5;
  /// The bias moves with the throttle by about this much, so it is never known better.
  double throttle_nt = 400;
};

class Compass final : public Source {
 public:
  static constexpr int kBias = state_index<Compass, 0, 3>();
  static constexpr int kFieldDeviation = state_index<Compass, 3, 3>();  // the model less the real field
  static constexpr int kSoftIron = state_index<Compass, 6, 9>();        // its gain less one, column by column
  using Record = AveragingGate<3>;

  explicit Compass(const Setup& setup, const CompassOptions& options = {})
      : options_(options), mag_(setup.config.mag), alignment_(setup.start.alignment), field_(setup.field) {}

  [[nodiscard]] static Eigen::Matrix3d gain_of(const State& x) {
    return Eigen::Matrix3d::Identity() + Eigen::Matrix3d(&x.additive[kSoftIron]);
  }

  [[nodiscard]] static Prediction<3, kSize> predict(const Moment& at, const Eigen::Vector3d& model_field_n_nt) {
    const Eigen::Matrix3d R_b_n = at.then.R_n_b.transpose();
    const Eigen::Vector3d field_n_nt = model_field_n_nt - at.x.block(kFieldDeviation);
    const Eigen::Vector3d field_b_nt = R_b_n * field_n_nt;
    const Eigen::Matrix3d by_field_n = gain_of(at.x) * R_b_n;
    Prediction<3, kSize> mag{.value = by_field_n * field_n_nt + at.x.block(kBias)};
    for (int i = 0; i < 3; ++i) mag.jacobian.middleCols<3>(kSoftIron + 3 * i).diagonal().setConstant(field_b_nt[i]);
    mag.jacobian.middleCols<3>(kAttitude) = by_field_n * skew(field_n_nt) * at.R_e_n.transpose();
    mag.jacobian.middleCols<3>(kBias).setIdentity();
    mag.jacobian.middleCols<3>(kFieldDeviation) = -by_field_n;
    return mag;
  }

  void declare(Prior& prior) const override {
    prior.declare(kBias, alignment_.mag_bias_b_nt,
                  {.random_walk = mag_.bias_random_walk, .turn_walk = options_.soft_iron_walk});
    prior.declare(kFieldDeviation, alignment_.field_deviation_n_nt, {.random_walk = options_.deviation_walk});
    prior.declare(kSoftIron, 9, {.sigma = mag_.soft_iron_sigma});
  }

  void start(Solution& solution) const override { solution.keep<Compass>(Record(options_.gate)); }

  Outcome add(const MagSample& sample, Context& context) {
    const Eigen::Vector3d& field_n_nt = field_.at(context.filter().motion().position);
    context.bank.for_each([&](Solution& solution) {
      const Motion then = solution.motion_at(context.history, sample.time);
      // While the attitude is rough, so is the linear model, and the bias must not learn from that.
      const double second_order_nt = field_n_nt.norm() * solution.filter().covariance().diagonal().head<3>().sum();
      solution.record<Compass>().add(sample.field_b_nt, predict(solution.moment(then), field_n_nt),
                                     square(mag_.noise_nt) + square(2 * second_order_nt));
    });
    return context.bank.main().record<Compass>().outcome();
  }

  void on_heading_reset(Msckf& filter) const override {
    for (int axis = 0; axis < 3; ++axis) {
      filter.replace(kBias + axis, 0);
      filter.reinitialise(kBias + axis, square(mag_.bias_sigma_nt));
      filter.replace(kFieldDeviation + axis, 0);
      filter.reinitialise(kFieldDeviation + axis, square(mag_.model_sigma_nt));
    }
    for (int i = kSoftIron; i < kSoftIron + 9; ++i) {
      filter.replace(i, 0);
      filter.reinitialise(i, square(mag_.soft_iron_sigma));
    }
  }

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override {
    config.mag.bias_b_nt += config.mag.soft_iron.inverse() * filter.state().block(kBias);
    config.mag.soft_iron = gain_of(filter.state()).inverse() * config.mag.soft_iron;
    sigmas.soft_iron = filter.sigmas<9>(kSoftIron).maxCoeff();
    sigmas.mag_bias_b_nt = (filter.sigmas<3>(kBias).array().square() + square(options_.throttle_nt)).sqrt();
  }

  void warn(const Context& context, std::vector<std::string>& warnings) const override {
    if (!context.bank.main().record<Compass>().is_stopped()) return;
    warnings.emplace_back(
        "The compass is faulty or disturbed, so heading comes from motion. Check its mount and wiring.");
  }

 private:
  CompassOptions options_;
  MagCalibration mag_;
  Alignment alignment_;
  LocalField field_;
};

}  // namespace godwit::tight
