#include "paper/filter/so3_filter.hpp"

#include <gtest/gtest.h>

#include <Eigen/Dense>

#include "core/geometry/so3.hpp"
#include "support/numeric.hpp"

namespace godwit::so3 {
namespace {

using test::differences;
using test::largest_gap;

/// Level, barely rotated, and twice at random.
std::vector<State> sample_states() {
  test::Dice dice(7);
  std::vector<State> states;
  for (const double angle_rad : {0.0, 1e-8, 1.0, 2.0}) {
    states.push_back({so3_exp(dice.normal3(angle_rad)),
                      dice.normal3(0.3),
                      {0.8, -1.2, 1500},
                      dice.normal3(20),
                      dice.normal3(6),
                      dice.normal3(0.01),
                      dice.normal3(0.1),
                      dice.normal3(500),
                      dice.normal3(100)});
  }
  return states;
}

Vector minus(const State& a, const State& b) {
  Vector error;
  error << so3_log(b.R_n_b.transpose() * a.R_n_b), a.rate_b - b.rate_b, LocalEarth(b.position).step_to(a.position),
      a.velocity_n - b.velocity_n, a.force_b - b.force_b, a.gyro_error_b - b.gyro_error_b,
      a.accel_error_b - b.accel_error_b, a.mag_error_b_nt - b.mag_error_b_nt,
      a.field_deviation_n_nt - b.field_deviation_n_nt;
  return error;
}

TEST(So3Model, ObservationJacobiansMatchDifferences) {
  for (const State& x : sample_states()) {
    const LocalEarth earth(x.position);
    const auto gap = [&](auto predict) {
      return largest_gap(predict(x).jacobian,
                         differences(kSize, 1e-5, [&](const Vector& dx) { return predict(plus(x, earth, dx)).value; }));
    };
    EXPECT_LT(gap([&](const State& s) { return predict_gyro(s, earth); }), 1e-9);
    EXPECT_LT(gap(predict_accel), 1e-8);
    EXPECT_LT(gap([](const State& s) { return predict_mag(s, {20000, 1000, 45000}); }), 1e-4);
    EXPECT_LT(gap([](const State& s) { return predict_air_velocity_b(s, {3, -4, 0}); }), 1e-7);
  }
}

TEST(So3Model, TransitionMatchesDifferences) {
  constexpr double kDtS = 0.01;
  for (const State& x : sample_states()) {
    const LocalEarth earth(x.position);
    const State next = advanced(x, earth, kDtS);
    Matrix F = Matrix::Identity();
    transition(x, earth, kDtS).apply_on_right(F);
    F.transposeInPlace();
    Vector ones = Vector::Ones();
    transition(x, earth, kDtS).apply_to(ones);
    EXPECT_LT(largest_gap(ones, F.rowwise().sum()), 1e-12);
    F.topRows<3>() = next.R_n_b.transpose() * x.R_n_b * F.topRows<3>();  // the reset
    const auto moved = [&](const Vector& dx) { return minus(advanced(plus(x, earth, dx), earth, kDtS), next); };
    // The effect of rate on velocity within one step, which is left out, is of the order of force * dt^2.
    const Eigen::MatrixXd by_differences = differences(kSize, 1e-3, moved);
    EXPECT_LT(largest_gap(F, by_differences), 8e-4);
    // Coriolis is about 1e-6 of a step, and the turning of the axes 3e-8.
    EXPECT_LT(largest_gap(F.block<3, 3>(kVelocity, kVelocity), by_differences.block<3, 3>(kVelocity, kVelocity)),
              1e-10);
  }
}

Start some_start() {
  const Uncertain3 loose{.sigma = {0.1, 0.2, 0.3}};
  return {.imu = {.rate_b = {0.1, 0.2, -0.3}, .specific_force_b = {1, 0, -9.8}},
          .position = {0.8, 0.1, 900},
          .position_sigma_n = {1, 2, 3},
          .velocity_n = {{25, 3, 0}, {1, 1, 1}},
          .alignment = {so3_exp({0.2, 0.1, 1}), 0.05, loose, loose, loose, loose},
          .heading_sigma_rad = 0.2};
}

TEST(So3Filter, ObservationsInTurnEqualOneJointUpdate) {
  So3Filter filter(some_start(), {}, {}, {});
  filter.predict(0.5);
  const State before = filter.state();
  const Matrix P = filter.covariance();
  Eigen::MatrixXd H(6, kSize);
  H << select(kPosition), select(kVelocity);
  const Eigen::Vector3d miss(0.02, -0.01, 0.03);
  const Eigen::MatrixXd gain = P * H.transpose() * (H * P * H.transpose() + Eigen::MatrixXd::Identity(6, 6)).inverse();

  filter.observe(select(kPosition), miss, Eigen::Vector3d::Ones());
  filter.observe(select(kVelocity), before.velocity_n + miss - filter.state().velocity_n, Eigen::Vector3d::Ones());
  EXPECT_LT(largest_gap(filter.covariance(), P - gain * H * P), 1e-9);
  EXPECT_LT(largest_gap(minus(filter.state(), before), gain * miss.replicate<2, 1>()), 1e-7);
}

TEST(So3Filter, TheResetKeepsTheUncertaintyAboutTheSameAxesOfTheWorld) {
  So3Filter filter(some_start(), {}, {}, {});
  State x = filter.state();
  x.R_n_b *= so3_exp({0.5, -0.4, 0.3});
  filter.replace(x);
  filter.reset();
  const Eigen::Matrix3d covariance_n = x.R_n_b * filter.covariance().topLeftCorner<3, 3>() * x.R_n_b.transpose();
  EXPECT_LT(largest_gap(covariance_n, Eigen::Vector3d(0.0025, 0.0025, 0.04).asDiagonal()), 1e-12);
}

}  // namespace
}  // namespace godwit::so3
