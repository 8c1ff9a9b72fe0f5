#include "tight/sources/compass.hpp"

#include <Eigen/LU>
#include <algorithm>

namespace godwit::tight {

Compass::Compass(const Setup& setup, const CompassOptions& options)
    : options_(options),
      gate_(kName, options.gate),
      mag_(setup.config.mag),
      alignment_(setup.start.alignment),
      field_(setup.field),
      field_nt_(field_.at(setup.start.position).norm()),
      mismatch_nt_(setup.start.field_mismatch_nt),
      is_aligned_elsewhere_(setup.config.alignment && !setup.start.handover),
      has_course_(setup.start.fix_time && setup.start.velocity_n.value.norm() > kSlowestFlightMps) {
  // A first sample that cannot be the Earth's field shows that the stated sigmas are too small.
  if (has_course_ && mismatch_nt_ > 2 * mag_.bias_sigma_nt + options_.useless_nt) worst_nt_ = mismatch_nt_;
  const bool is_as_stated = mismatch_nt_ < 2 * mag_.bias_sigma_nt + options_.changed_nt;
  if (is_as_stated && setup.start.handover) learned_ = setup.start.handover->compass;
  if (has_course_ || is_as_stated) return;
  mag_.bias_sigma_nt = mismatch_nt_;
  mag_.soft_iron_sigma = std::max(mag_.soft_iron_sigma, std::sqrt(options_.gain_share) * mismatch_nt_ / field_nt_);
  alignment_.mag_bias_b_nt.sigma.setConstant(mismatch_nt_);
}

Prediction<3, kSize> Compass::predict(const Moment& at, const Eigen::Vector3d& model_field_n_nt) {
  const Eigen::Matrix3d R_b_n = at.then.R_n_b.transpose();
  const Eigen::Vector3d field_n_nt = model_field_n_nt - at.x.block(kFieldDeviation);
  const Eigen::Vector3d field_b_nt = R_b_n * field_n_nt;
  const Eigen::Matrix3d by_field_n = gain_of(at.x) * R_b_n;
  Prediction<3, kSize> mag{.value = by_field_n * field_n_nt + at.x.block(kBias) + at.x.block(kMotor)};
  for (int i = 0; i < 3; ++i) mag.jacobian.middleCols<3>(kSoftIron + 3 * i).diagonal().setConstant(field_b_nt[i]);
  mag.jacobian.middleCols<3>(kAttitude) = by_field_n * skew(field_n_nt) * at.R_e_n.transpose();
  mag.jacobian.middleCols<3>(kBias).setIdentity();
  mag.jacobian.middleCols<3>(kMotor).setIdentity();
  mag.jacobian.middleCols<3>(kFieldDeviation) = -by_field_n;
  return mag;
}

void Compass::declare(Prior& prior) const {
  prior.declare(kBias, alignment_.mag_bias_b_nt,
                {.random_walk = mag_.bias_random_walk, .turn_walk = options_.soft_iron_walk});
  prior.declare(kFieldDeviation, alignment_.field_deviation_n_nt, {.random_walk = options_.deviation_walk});
  prior.declare(kSoftIron, 9, {.sigma = mag_.soft_iron_sigma});
  if (mag_.bias_random_walk > 0)
    prior.declare(kMotor, 3, {.sigma = options_.throttle_nt, .correlation_s = options_.throttle_lasts_s});
  prior.failures.push_back({Fault::kCompassJump, kBias, 3, options_.bias, 1e-3});
  const auto turn_gain = [](const State& x, FailureMode::Direction& direction) {
    for (int axis = 0; axis < 3; ++axis)
      direction.row(axis).segment<9>(kSoftIron) =
          (skew(Eigen::Vector3d::Unit(axis)) * gain_of(x)).eval().reshaped().transpose();
  };
  prior.failures.push_back({Fault::kCompassDisagrees, kSoftIron, 3, options_.turn, 1e-3 * field_nt_, false, turn_gain});
}

Outcome Compass::add(const MagSample& sample, Context& context) {
  const Eigen::Vector3d& field_n_nt = field_.at(context.filter.motion().position);
  CompassCheck& check = context.watch.compass;
  if (!check.admit(sample, field_n_nt, context.filter.motion(), context.history, context.watch.faults)) {
    return check.is_stuck() ? Outcome::kRejected : Outcome::kUsed;
  }
  if (context.watch.flight.is_untouched() &&
      (mismatch_nt_ > 0 || context.filter.heading_variance() < square(options_.resting_sigma_rad))) {
    return Outcome::kUsed;
  }
  const bool is_left_out = is_useless(context);
  gate_.set_aside(is_left_out);
  const Motion then = context.motion_at(sample.time);
  // While the attitude is rough, so is the linear model, and the bias must not learn from that.
  const double second_order_nt = field_n_nt.norm() * context.filter.covariance().diagonal().head<3>().sum();
  gate_.add(sample.field_b_nt, predict(context.moment(then), field_n_nt),
            square(mag_.noise_nt) + square(2 * second_order_nt));
  return is_left_out ? Outcome::kRejected : gate_.outcome();
}

void Compass::on_tick(const Tick& tick, Context& context) {
  const Time now = context.now();
  const CompassCheck& check = context.watch.compass;
  if (check.is_stuck() && !check.has_ever_worked()) open_heading(options_.stuck_heading_sigma_rad, context);
  const double own_nt = gate_.excess_sigma(now);
  const double bias_nt = context.filter.state().block(kBias).norm() - 3 * context.filter.sigmas<3>(kBias).norm();
  if (own_nt > options_.notable_nt || bias_nt > 3 * options_.notable_nt) {
    context.watch.faults.note(Fault::kCompassDisagrees, now, std::max(std::numbers::sqrt3 * own_nt, bias_nt) / 1e3);
    if (calm_s_ < options_.vouching_s) open_heading(options_.disturbed_heading_sigma_rad, context);
  } else if (own_nt < options_.changed_nt && check.has_ever_worked()) {
    calm_s_ += tick.dt_s;
  }
  worst_nt_ = std::max(worst_nt_ * (1 - tick.dt_s / (tick.dt_s + options_.suspicion_s)), own_nt);
  context.set_at_odds<Compass>(!is_useless(context) && own_nt > options_.notable_nt);
}

bool Compass::is_useless(const Context& context) const {
  return worst_nt_ > options_.useless_nt && (has_course_ || context.situation.is_heading_proven);
}

void Compass::open_heading(double sigma_rad, Context& context) {
  if (is_aligned_elsewhere_ || is_useless(context) || context.situation.is_heading_proven ||
      sigma_rad <= opened_heading_rad_)
    return;
  const double variance = square(sigma_rad) - square(std::exchange(opened_heading_rad_, sigma_rad));
  context.fuse_pending();
  context.filter.inflate_heading(variance, context.worst_drift.last_known_e());
}

void Compass::on_event(const Event& event, Context& context) {
  Msckf& filter = context.filter;
  if (event.kind == Event::Kind::kStarted && learned_) {
    for (int i = 0; i < 3; ++i) filter.replace(kFieldDeviation + i, learned_->field_deviation_n_nt[i]);
    filter.set_covariance(kBias, learned_->covariance);
  }
  if (event.kind != Event::Kind::kHeadingReset) return;
  for (int axis = 0; axis < 3; ++axis) {
    filter.forget(kBias + axis, square(mag_.bias_sigma_nt));
    filter.forget(kFieldDeviation + axis, square(mag_.model_sigma_nt));
  }
  for (int i = kSoftIron; i < kSoftIron + 9; ++i) {
    filter.forget(i, square(mag_.soft_iron_sigma));
  }
}

void Compass::calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const {
  config.mag.bias_b_nt += config.mag.soft_iron.inverse() * filter.state().block(kBias);
  config.mag.soft_iron = gain_of(filter.state()).inverse() * config.mag.soft_iron;
  sigmas.soft_iron = filter.sigmas<9>(kSoftIron).maxCoeff();
  sigmas.mag_bias_b_nt = (filter.sigmas<3>(kBias).array().square() + square(options_.throttle_nt)).sqrt();
}

void Compass::hand_over(const Context& context, double gap_s, Handover& handover) const {
  if (context.wants_restart || worst_nt_ > options_.changed_nt || context.watch.compass.is_stuck()) return;
  const Msckf& filter = context.filter;
  // The successor's samples have been divided by the gain.
  LearnedCompass::Covariance J = LearnedCompass::Covariance::Identity();
  for (const int index : {kBias, kSoftIron, kSoftIron + 3, kSoftIron + 6}) {
    J.block<3, 3>(index - kBias, index - kBias) = gain_of(filter.state()).inverse();
  }
  handover.compass = {filter.state().block(kFieldDeviation),
                      J * filter.covariance().block(kBias, kBias, J.rows(), J.cols()) * J.transpose()};
  handover.compass->covariance.diagonal().head<3>().array() += square(mag_.bias_random_walk) * gap_s;
}

}  // namespace godwit::tight
