#include <gtest/gtest.h>

#include "support/numeric.hpp"
#include "tight/filter/strapdown.hpp"

namespace godwit::tight {
namespace {

State some_state(double angle_rad) {
  test::Dice dice(3);
  const Geodetic position{0.8, -1.2, 1500};
  State x{.T_e_b = {ned_axes(position) * so3_exp(dice.normal3(angle_rad)), to_ecef(position)},
          .velocity_e = ned_axes(position) * Eigen::Vector3d(20, -15, 2),
          .R_b_c = so3_exp({0.01, 0.02, 1.5})};
  Vector offsets;
  for (double& offset : offsets) offset = dice.normal(0.01);
  offsets[kGnssDelay] = offsets[kCameraDelay] = 0;
  return plus(x, offsets);
}

ImuSample sample_at(int step) { return {std::chrono::milliseconds(10 * step), {0.1, -0.2, 0.15}, {1, 0.5, -11}}; }

/// What `predict` gives for a sample of this very moment, less any change in the delays.
template <typename Predict>
auto predicted(const State& x, Predict predict) {
  const Strapdown strapdown({}, sample_at(0), x);
  const Motion& now = strapdown.motion();
  const Motion then = MotionHistory(now).carry(now, -from_seconds(x.additive[kGnssDelay] + x.additive[kCameraDelay]));
  return predict(Moment{x, then, strapdown.R_e_n(), 0});
}

template <typename Predict>
double jacobian_gap(const State& x, Predict predict, double step) {
  const auto value = [&](Vector dx) {
    dx[kGnssDelay] = dx[kCameraDelay] = 0;
    return predicted(plus(x, dx), predict).value;
  };
  return test::largest_gap(predicted(x, predict).jacobian, test::differences(kSize, step, value));
}

TEST(TightModel, GroundPointJacobiansMatchDifferences) {
  for (const double angle_rad : {0.0, 1e-8, 1.0}) {
    const State x = some_state(angle_rad);
    const auto predict = [&](const Eigen::VectorXd& dx) {
      const Pose T_e_c{so3_exp(dx.segment<3>(kSize)) * x.T_e_b.R, x.T_e_b.t + dx.tail<3>()};
      return predict_ground_point(plus(x, dx.head<kSize>()), T_e_c, ned_axes({0.8, -1.2}), {30, -200, 900}, x.T_e_b.t);
    };
    const GroundPoint point = predict(Eigen::VectorXd::Zero(kSize + 6));
    Eigen::MatrixXd J(2, kSize + 6);
    J << point.state.jacobian, point.by_camera;
    const auto value = [&](const Eigen::VectorXd& dx) { return predict(dx).state.value; };
    EXPECT_LT(test::largest_gap(J, test::differences(kSize + 6, 1e-4, value)), 1e-4);
  }
}

TEST(TightModel, CompassAirAndBarometerJacobiansMatchDifferences) {
  for (const double angle_rad : {0.0, 1e-8, 1.0}) {
    const State x = some_state(angle_rad);
    // The turning of north with position is left out: 50000 nT over the Earth's radius.
    EXPECT_LT(jacobian_gap(
                  x,
                  [](const Moment& at) {
                    return predict_mag(at, {20000, 1000, 45000});
                  },
                  1e-4),
              0.02);
    EXPECT_LT(jacobian_gap(x, predict_air, 1e-4), 1e-5);
    EXPECT_LT(jacobian_gap(
                  x, [](const Moment& at) { return predict_baro(at, 1000); }, 1e-3),
              1e-5);
  }
}

TEST(TightModel, FixAndCameraJacobiansMatchDifferences) {
  const State x = some_state(1);
  const Eigen::Vector3d lever_b(0.3, -0.1, 0.2);
  const LocalEarth earth(to_geodetic(x.T_e_b.t));
  const auto fix = [&](Vector dx) {
    dx[kCameraDelay] = 0;
    return predicted(plus(x, dx), [&](const Moment& at) {
      Eigen::Matrix<double, 6, 1> value = predict_fix(at).value;
      value.head<3>() += earth.step_to(at.then.position);
      return value;
    });
  };
  EXPECT_LT(test::largest_gap(predicted(x, predict_fix).jacobian, test::differences(kSize, 1e-3, fix)), 1e-4);

  const auto camera_in = [&](const State& state) {
    return predicted(state, [&](const Moment& at) { return predict_camera(at, lever_b); });
  };
  const CameraPose camera = camera_in(x);
  const auto pose = [&](Vector dx) {
    dx[kGnssDelay] = 0;
    const Pose T_e_c = camera_in(plus(x, dx)).T_e_c;
    return (PoseStep() << so3_log(T_e_c.R * camera.T_e_c.R.transpose()), T_e_c.t - camera.T_e_c.t).finished();
  };
  EXPECT_LT(test::largest_gap(camera.jacobian, test::differences(kSize, 1e-3, pose)), 1e-4);
}

TEST(TightModel, ALateFixsJacobianMatchesDifferencesInAttitudeVelocityAndPosition) {
  constexpr double kAgeS = 0.2;
  const State x = some_state(1);
  const LocalEarth earth(to_geodetic(x.T_e_b.t));
  const auto late_fix = [&](const State& state) {
    const Strapdown strapdown({}, sample_at(0), state);
    Motion then = strapdown.motion();
    const Eigen::Vector3d position_n = earth.step_to(then.position) - kAgeS * then.velocity_n;
    then.velocity_n -= kAgeS * then.acceleration_n;
    Prediction<6, kSize> fix = predict_fix({state, then, strapdown.R_e_n(), kAgeS});
    fix.value.head<3>() += position_n;
    return fix;
  };
  const auto value = [&](const Vector& dx) { return late_fix(plus(x, dx)).value; };
  EXPECT_LT(test::largest_gap(late_fix(x).jacobian.leftCols(9), test::differences(kSize, 1e-3, value).leftCols(9)),
            5e-3);
}

TEST(Strapdown, TransitionMatchesDifferences) {
  const auto fly = [](State x) {
    Strapdown strapdown({}, sample_at(0), x);
    for (int step = 1; step <= 25; ++step) strapdown.advance(sample_at(step), x);
    return std::pair(x, strapdown.transition());
  };
  const State start = some_state(1);
  const std::pair<State, Transition> end = fly(start);
  const auto error_at_end = [&](const Eigen::VectorXd& dx) {
    Vector error = Vector::Zero();
    error.head<15>() = dx;
    const State x = fly(plus(start, error)).first;
    return (Eigen::Matrix<double, 9, 1>() << so3_log(x.T_e_b.R * end.first.T_e_b.R.transpose()),
            x.velocity_e - end.first.velocity_e, x.T_e_b.t - end.first.T_e_b.t)
        .finished();
  };
  EXPECT_LT(test::largest_gap(end.second, test::differences(15, 1e-3, error_at_end)), 1e-3);
}

TEST(Strapdown, StaysAtRestOnTheTurningEarth) {
  const Geodetic position{0.9, 0.3, 400};
  const LocalEarth earth(position);
  State x{.T_e_b = {ned_axes(position), to_ecef(position)}};
  ImuSample sample{.rate_b = earth.earth_rate_n(), .specific_force_b = -earth.gravity_n()};
  Strapdown strapdown({}, sample, x);
  while (sample.time < std::chrono::seconds(300)) {
    sample.time += std::chrono::milliseconds(20);
    strapdown.advance(sample, x);
  }
  EXPECT_LT((x.T_e_b.t - to_ecef(position)).norm(), 0.01);
}

}  // namespace
}  // namespace godwit::tight
