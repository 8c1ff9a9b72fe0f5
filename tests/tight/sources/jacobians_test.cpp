#include <gtest/gtest.h>

#include "support/tight_states.hpp"
#include "tight/sources/airspeed.hpp"
#include "tight/sources/barometer.hpp"
#include "tight/sources/camera/moving_ground.hpp"
#include "tight/sources/compass.hpp"
#include "tight/sources/map/fix_update.hpp"
#include "tight/sources/tracks/tracks.hpp"
#include "tight/sources/zupt.hpp"

namespace godwit::tight {
namespace {

TEST(Sources, GroundPointJacobiansMatchDifferences) {
  for (const double angle_rad : {0.0, 1e-8, 1.0}) {
    const State x = some_state(angle_rad);
    const auto predict = [&](const Moment& at) {
      return predict_ground_point(at.x, FrontEnd::predict(at, {0.3, 0.1, 0.2}, 0), ned_axes({0.8, -1.2}),
                                  {{30, -200, 900}, {0.001, 0}, 1.4}, x.T_e_b.t);
    };
    const auto value = [&](const Vector& dx) { return predicted(plus(x, dx), predict).value; };
    // The clock's columns are as large as 300 m/s, and its stamps only as fine as a nanosecond.
    Eigen::MatrixXd differences = test::differences(kSize, 1e-4, value);
    differences.col(GnssFusion::kDelay).setZero();
    EXPECT_LT(test::largest_gap(predicted(x, predict).jacobian, differences), 0.02);
  }
}

TEST(Sources, CompassZuptAndBarometerJacobiansMatchDifferences) {
  for (const double angle_rad : {0.0, 1e-8, 1.0}) {
    const State x = some_state(angle_rad);
    // The turning of north with position is left out: 50000 nT over the Earth's radius.
    EXPECT_LT(jacobian_gap(
                  x,
                  [](const Moment& at) {
                    return Compass::predict(at, {20000, 1000, 45000});
                  },
                  1e-4),
              0.02);
    EXPECT_LT(jacobian_gap(
                  x, [](const Moment& at) { return Zupt::predict(at.x); }, 1e-4),
              1e-5);
    EXPECT_LT(jacobian_gap(
                  x, [](const Moment& at) { return Barometer::predict(at, 1000); }, 1e-3),
              1e-5);
  }
}

TEST(Sources, AirspeedJacobianMatchesDifferencesInTheUsualFlight) {
  for (const double angle_rad : {0.0, 1e-8, 1.0}) {
    State x = some_state(angle_rad);
    Eigen::Vector3d usual_n = ned_axes(to_geodetic(x.T_e_b.t)).transpose() * x.velocity_e - Wind::steady_n(x);
    usual_n.head<2>() -= x.additive.segment<2>(Wind::kGust);
    const auto predict = [&](const Moment& at) { return Airspeed::predict(at, usual_n); };
    x.additive[Airspeed::kSideslipOffset] -= predicted(x, predict).value[1] / usual_n.norm();
    EXPECT_LT(jacobian_gap(x, predict, 1e-4), 1e-5);
  }
}

TEST(Sources, AboutTheUsualAirOnlyTheSumOfScaleAndHeadwindShows) {
  const Eigen::Vector3d usual_n(21, -13, 0);
  for (const double angle_rad : {0.0, 0.1, 1.0}) {
    const State x = some_state(angle_rad);
    const auto air = predicted(x, [&](const Moment& at) { return Airspeed::predict(at, usual_n); });
    Vector headwind = Vector::Zero();
    headwind[Airspeed::kScale] = 1 + x.additive[Airspeed::kScale];
    headwind.segment<2>(Wind::kSteady) = usual_n.head<2>();
    EXPECT_LT((air.jacobian * headwind).head<2>().norm(), 1e-9);

    const Eigen::Vector3d down_e = ned_axes(to_geodetic(x.T_e_b.t)).col(2);
    Vector turn = Vector::Zero();
    turn.segment<3>(kAttitude) = down_e;
    turn.segment<3>(kVelocity) = down_e.cross(x.velocity_e);
    for (const int i : {Wind::kSteady, Wind::kGust}) turn.segment<2>(i) << -x.additive[i + 1], x.additive[i];
    EXPECT_LT((air.jacobian * turn).norm(), 1e-6);
  }
}

TEST(Sources, FixAndCameraJacobiansMatchDifferences) {
  const State x = some_state(1);
  const Eigen::Vector3d lever_b(0.3, -0.1, 0.2);
  const LocalEarth earth(to_geodetic(x.T_e_b.t));
  const auto fix = [&](Vector dx) {
    dx[CameraClock::kDelay] = 0;
    return predicted(plus(x, dx), [&](const Moment& at) {
      Eigen::Matrix<double, 6, 1> value = GnssFusion::predict(at).value;
      value.head<3>() += earth.step_to(at.then.position);
      return value;
    });
  };
  EXPECT_LT(test::largest_gap(predicted(x, GnssFusion::predict).jacobian, test::differences(kSize, 1e-3, fix)), 1e-4);

  const auto camera_in = [&](const State& state) {
    return predicted(state, [&](const Moment& at) { return FrontEnd::predict(at, lever_b, 0); });
  };
  const CameraPose camera = camera_in(x);
  const auto pose = [&](Vector dx) {
    dx[GnssFusion::kDelay] = 0;
    const Pose T_e_c = camera_in(plus(x, dx)).T_e_c;
    return (PoseStep() << so3_log(T_e_c.R * camera.T_e_c.R.transpose()), T_e_c.t - camera.T_e_c.t).finished();
  };
  EXPECT_LT(test::largest_gap(camera.jacobian, test::differences(kSize, 1e-3, pose)), 1e-4);
}

TEST(Sources, ALateFixsJacobianMatchesDifferencesInAttitudeVelocityAndPosition) {
  constexpr double kAgeS = 0.2;
  const State x = some_state(1);
  const LocalEarth earth(to_geodetic(x.T_e_b.t));
  const auto late_fix = [&](const State& state) {
    const Strapdown strapdown({}, sample_at(0), state);
    Motion then = strapdown.motion();
    const Eigen::Vector3d position_n = earth.step_to(then.position) - kAgeS * then.velocity_n;
    then.velocity_n -= kAgeS * then.acceleration_n;
    Prediction<6, kSize> fix = GnssFusion::predict({state, then, strapdown.R_e_n(), kAgeS});
    fix.value.head<3>() += position_n;
    return fix;
  };
  const auto value = [&](const Vector& dx) { return late_fix(plus(x, dx)).value; };
  EXPECT_LT(test::largest_gap(late_fix(x).jacobian.leftCols(9), test::differences(kSize, 1e-3, value).leftCols(9)),
            5e-3);
}

TEST(Sources, TheJacobianOfAPoseAgainstMovingGroundMatchesDifferences) {
  const State x = some_state(1);
  const auto shifted = [](const Moment& at) {
    CameraPose pose;
    MovingGround::shift({at.x, at.then, at.R_e_n, 0.4}, pose);
    return Prediction<3, kSize>{pose.T_e_c.t, pose.jacobian.bottomRows<3>()};
  };
  EXPECT_LT(jacobian_gap(x, shifted, 1e-3), 1e-6);
}

TEST(Sources, TheClocksDriftActsAsItsDelayDoes) {
  constexpr double kElapsedS = 50;
  State x = some_state(1);
  const auto camera = predicted(x, [&](const Moment& at) {
    return FrontEnd::predict(at, {0.3, -0.1, 0.2}, kElapsedS);
  });
  const auto delay = [&](const Vector& dx) {
    return Eigen::Matrix<double, 1, 1>(CameraClock::delay_s(plus(x, dx), kElapsedS));
  };
  const Eigen::MatrixXd by_state = test::differences(kSize, 1e-4, delay);
  EXPECT_LT(test::largest_gap(CameraClock::delay_jacobian(kElapsedS), by_state), 1e-8);
  EXPECT_LT(test::largest_gap(camera.jacobian.col(CameraClock::kDrift),
                              camera.jacobian.col(CameraClock::kDelay) * by_state(CameraClock::kDrift)),
            1e-6);
}

}  // namespace
}  // namespace godwit::tight
