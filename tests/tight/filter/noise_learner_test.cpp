#include "tight/filter/noise_learner.hpp"

#include <gtest/gtest.h>

#include <utility>

#include "support/numeric.hpp"

namespace godwit::tight {
namespace {

/// At rest, with a noisy accelerometer and a measured velocity. Gives the learned sigma over the stated one.
double learned_noise_ratio(double real_ratio) {
  constexpr int kProbe = Strapdown::kStates;
  constexpr double kDensity = 0.02;
  const Geodetic position{0.8, -1.2, 1500};
  const ImuSample resting{{}, LocalEarth(position).earth_rate_n(), -LocalEarth(position).gravity_n()};
  Prior prior;
  for (int axis = 0; axis < 3; ++axis) prior.states[kProbe + axis].probes = kVelocity + axis;
  Msckf filter({1e-6, 0, kDensity, 0}, {.imu = resting, .position = position}, prior);
  NoiseLearner learner({.added_variance = 0.003});
  test::Dice dice(9);
  double sum_before = 0;
  for (int step = 1; step <= 3000; ++step) {
    ImuSample sample = resting;
    sample.time = std::chrono::milliseconds(50 * step);
    sample.specific_force_b += dice.normal3(real_ratio * kDensity / std::sqrt(0.05));
    filter.advance(sample);
    if (step % 5 != 0) continue;
    filter.propagate();
    const Eigen::Vector3d innovation = dice.normal3(0.003) - filter.state().velocity_e;
    for (int axis = 0; axis < 3; ++axis)
      filter.observe(Msckf::Row::Unit(kVelocity + axis), innovation[axis], square(0.003));
    filter.inject_error();
    if (step % 20 != 0) continue;
    const double variance = filter.imu_noise_sums()[1] - std::exchange(sum_before, filter.imu_noise_sums()[1]);
    filter.scale_imu_noise({1, learner.learn(filter, kProbe, 3, variance)}, 0);
    NoiseLearner::renew(filter, kProbe, 3, 0);
  }
  return std::sqrt(filter.imu_noise_factors()[1]);
}

TEST(NoiseLearner, FindsANoiseThatIsLargerOrSmallerThanStated) {
  for (const double ratio : {0.3, 1.0, 6.0}) EXPECT_NEAR(learned_noise_ratio(ratio) / ratio, 1, 0.25) << ratio;
}

}  // namespace
}  // namespace godwit::tight
