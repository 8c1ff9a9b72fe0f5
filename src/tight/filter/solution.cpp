#include "tight/filter/solution.hpp"

#include <Eigen/LU>

namespace godwit::tight {
namespace {

constexpr double kFlushIntervalS = 0.25;
constexpr SourceNoise kCompassNoiseNt{.sigma = 40, .lasts_s = 2, .worst = 6000, .hopeless = 6000};
constexpr SourceNoise kBaroNoiseM{.sigma = 0.5, .lasts_s = 2, .worst = 5, .hopeless = 150};
constexpr SourceNoise kAirspeedNoiseMps{.sigma = 0.2, .lasts_s = 1, .worst = 1.5, .hopeless = 10};
constexpr SourceNoise kSideslipNoiseMps{.sigma = 0.4, .lasts_s = 1, .worst = 2, .hopeless = 15};
constexpr double kAbsentVariance = 1e12;

double chi2_of(const Eigen::Vector3d& residual, Eigen::Matrix3d predicted, const Eigen::Vector3d& variance) {
  predicted.diagonal() += variance;
  return residual.dot(predicted.inverse() * residual);
}

Prediction<1, kSize> row_of(const Prediction<2, kSize>& both, int row) {
  return {both.value.row(row), both.jacobian.row(row)};
}

}  // namespace

double FixTest::position_chi2(double slack_m) const {
  const Eigen::Vector3d slack_n(slack_m, slack_m, 4 * slack_m);  // a receiver's altitude wanders far more
  return chi2_of(residual.head<3>(), predicted.topLeftCorner<3, 3>(), variance.head<3>() + slack_n.cwiseAbs2());
}

double FixTest::velocity_chi2(double slack_mps, double share) const {
  return chi2_of(residual.tail<3>(), predicted.bottomRightCorner<3, 3>(),
                 share * variance.tail<3>().array() + square(slack_mps));
}

Solution::Solution(const Sensors& sensors, const Start& start, int clones)
    : sensors_(sensors),
      filter_(sensors, start, clones),
      compass_(kCompassNoiseNt),
      baro_(kBaroNoiseM),
      airspeed_(kAirspeedNoiseMps),
      sideslip_(kSideslipNoiseMps) {}

void Solution::add(const ImuSample& sample) {
  // What has gathered before a gap says nothing of the state after it.
  if (to_seconds(sample.time - filter_.motion().time) > kFlushIntervalS) flushed();
  filter_.advance(sample);
  if (filter_.unpropagated_s() >= kFlushIntervalS) flushed();
}

Msckf& Solution::flushed() {
  const bool has_moved = filter_.unpropagated_s() > 0;
  filter_.propagate();
  compass_.flush(filter_);
  baro_.flush(filter_);
  airspeed_.flush(filter_);
  sideslip_.flush(filter_);
  if (has_moved) steady();
  filter_.settle();
  return filter_;
}

// With no source of velocity at all, knowing only that the aircraft is no rocket keeps pitch and bank from running
// away.
void Solution::steady() {
  constexpr double kAdriftMps = 15;
  constexpr double kAnyVelocitySigmaMps = 500;
  if (filter_.covariance().diagonal().segment<3>(kVelocity).sum() < 2 * square(kAdriftMps)) return;
  for (int axis = 0; axis < 3; ++axis) {
    filter_.observe(Msckf::Row::Unit(kVelocity + axis), -filter_.state().velocity_e[axis],
                    square(kAnyVelocitySigmaMps));
  }
}

void Solution::add_mag(const MotionHistory& history, const MagSample& sample, const Eigen::Vector3d& model_field_n_nt) {
  const Motion then = motion_at(history, sample.time);
  // While the attitude is rough, so is the linear model, and the bias must not learn from that.
  const double second_order_nt = model_field_n_nt.norm() * filter_.covariance().diagonal().head<3>().sum();
  compass_.add(sample.field_b_nt, predict_mag(moment(then), model_field_n_nt),
               square(sensors_.mag.noise_nt) + square(2 * second_order_nt));
}

void Solution::add_baro(const MotionHistory& history, Time time, double altitude_m, double sigma_m) {
  if (!first_altitude_m_) {
    flushed();
    first_altitude_m_ = filter_.motion().position.alt_m;
    State x = filter_.state();
    x.additive[kBaroOffset] = altitude_m - *first_altitude_m_;
    filter_.replace(x);
    filter_.reinitialise(kBaroOffset, square(100));
  }
  const Motion then = motion_at(history, time);
  baro_.add(AidingSource<1>::Values(altitude_m), predict_baro(moment(then), *first_altitude_m_), square(sigma_m));
}

void Solution::add_air(const MotionHistory& history, const AirspeedSample& sample) {
  const Motion then = motion_at(history, sample.time);
  const Prediction<2, kSize> air = predict_air(moment(then));
  const double speed_mps = sample.airspeed_mps;
  airspeed_.add(AidingSource<1>::Values(speed_mps), row_of(air, 0), square(sensors_.airspeed.noise_mps));
  // A wing flies into the wind, so without a vane the sideslip is taken as zero.
  sideslip_.add(AidingSource<1>::Values(speed_mps * std::sin(sample.beta_rad.value_or(0))), row_of(air, 1),
                square(speed_mps * sensors_.airspeed.flow_angle_noise_rad));
}

FixTest Solution::test(const MotionHistory& history, const GnssSample& fix) {
  constexpr double kTimingJitterS = 0.03;
  flushed();
  const Motion then = motion_at(history, fix.time - from_seconds(filter_.state().additive[kGnssDelay]));
  const FixInnovation gap = fix_innovation(fix, then, sensors_.gnss);
  const Prediction<6, kSize> prediction = predict_fix(moment(then));
  FixTest test{.H = prediction.jacobian,
               .predicted = filter_.covariance_of(prediction.jacobian),
               .acceleration_mps2 = then.acceleration_n.norm()};
  test.residual << gap.position_n - prediction.value.head<3>(), gap.velocity_n;
  test.variance << gap.position_variance, gap.velocity_variance.cwiseMin(kAbsentVariance);
  if (sensors_.gnss.delay_sigma_s > 0) {
    test.variance.head<3>() += (kTimingJitterS * then.velocity_n).cwiseAbs2();
    test.variance.tail<3>().array() += square(kTimingJitterS * test.acceleration_mps2);
  }
  return test;
}

void Solution::apply(const FixTest& test, double interval_s, bool has_vision) {
  constexpr double kPositionErrorLastsS = 1;  // faster fixes repeat the same error
  constexpr double kUsualChi2 = 9;            // beyond it a fix pulls no harder
  loosen_for(test, interval_s, has_vision);
  const double repeats = interval_s > 0 ? std::clamp(kPositionErrorLastsS / interval_s, 1.0, 20.0) : 1;
  const double position_factor = repeats * std::max(1.0, test.position_chi2() / kUsualChi2);
  const double velocity_factor = std::max(1.0, test.velocity_chi2() / kUsualChi2);
  for (int row = 0; row < 6; ++row) {
    if (test.variance[row] >= kAbsentVariance) continue;
    filter_.observe(test.H.row(row), test.residual[row],
                    test.variance[row] * (row < 3 ? position_factor : velocity_factor));
  }
  filter_.settle();
}

// Residuals that keep their sign show errors that the models lack. Without vision they are the IMU's, and the filter
// loosens until it follows the receiver. With vision they are the receiver's.
void Solution::loosen_for(const FixTest& test, double interval_s, bool has_vision) {
  constexpr double kMemoryS = 2;
  constexpr double kAdaptingS = 20;
  const double share = interval_s / (interval_s + kMemoryS);
  mean_fix_innovation_ += share * (test.residual - mean_fix_innovation_);
  const Eigen::Matrix<double, 6, 1> expected = test.predicted.diagonal() + share * test.variance;
  const Eigen::Vector3d excess_m2 = (mean_fix_innovation_.cwiseAbs2() - 4 * expected).head<3>().cwiseMax(0) * share / 4;
  if (has_vision) {
    filter_.inflate(kGnssOffset, excess_m2);
    return;
  }
  filter_.inflate(kPosition, excess_m2);
  if (test.variance[3] < kAbsentVariance) {
    const double ratio = mean_fix_innovation_.segment<2>(3).squaredNorm() / expected.segment<2>(3).sum();
    filter_.scale_imu_noise(1 + (std::min(ratio, 10.0) - 1) * interval_s / (interval_s + kAdaptingS));
  }
}

void Solution::jump_to(const FixTest& test) {
  State x = filter_.state();
  x.T_e_b.t += filter_.R_e_n() * test.residual.head<3>();
  x.velocity_e += filter_.R_e_n() * test.residual.tail<3>();
  filter_.replace(x);
  filter_.inflate(kPosition, test.residual.head<3>().cwiseAbs2().cwiseMin(1e4) + test.variance.head<3>());
  filter_.inflate(kVelocity, Eigen::Vector3d::Constant(test.residual.tail<3>().squaredNorm() + 1));
  // Whatever carried the estimate away has probably tilted it too.
  filter_.inflate(kAttitude, Eigen::Vector3d::Constant(std::min(test.residual.tail<3>().squaredNorm() / 400, 0.05)));
}

void Solution::turn_heading(double angle_rad) {
  flushed();
  State x = filter_.state();
  x.T_e_b.R = so3_exp(angle_rad * filter_.R_e_n().col(2)) * x.T_e_b.R;
  // What was learned under the wrong heading is wrong too.
  x.additive.segment<kBaroOffset - kMagBias>(kMagBias).setZero();
  x.additive[kAirspeedScale] = x.additive[kSideslipOffset] = 0;
  filter_.replace(x);
  for (int axis = 0; axis < 3; ++axis) {
    filter_.reinitialise(kAttitude + axis, 0);
    filter_.reinitialise(kMagBias + axis, square(sensors_.mag.bias_sigma_nt));
    filter_.reinitialise(kFieldDeviation + axis, square(sensors_.mag.model_sigma_nt));
  }
  filter_.inflate(kAttitude, {0.01, 0.01, 0.25});
  filter_.reinitialise(kWind, 100);
  filter_.reinitialise(kWind + 1, 100);
  filter_.reinitialise(kAirspeedScale, square(sensors_.airspeed.scale_sigma));
  filter_.reinitialise(kSideslipOffset, square(0.03));
}

}  // namespace godwit::tight
