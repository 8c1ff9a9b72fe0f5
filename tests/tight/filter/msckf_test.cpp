#include <gtest/gtest.h>

#include "tight/sources/barometer.hpp"

namespace godwit::tight {
namespace {

using namespace std::chrono_literals;

Start resting_start() {
  const Geodetic position{0.8, -1.2, 1500};
  return {.imu = {{}, LocalEarth(position).earth_rate_n(), -LocalEarth(position).gravity_n()},
          .position = position,
          .position_sigma_n = {10, 10, 10}};
}

void rest_until(Time end, Msckf& filter) {
  ImuSample sample = resting_start().imu;
  for (sample.time = filter.motion().time + 50ms; sample.time <= end; sample.time += 50ms) {
    filter.advance(sample);
    filter.propagate();
  }
}

TEST(Msckf, EachDeclaredStateWandersAsItsModelSays) {
  constexpr int kWalking = Barometer::kOffset;
  constexpr int kDecaying = kWalking + 1;
  Prior prior;
  prior.states[kWalking] = {.value = 5, .sigma = 2, .random_walk = 3, .gap_sigma = 10};
  prior.states[kDecaying] = {.value = 5, .sigma = 2, .correlation_s = 4};
  Msckf filter({}, resting_start(), prior);
  rest_until(4s, filter);
  EXPECT_EQ(filter.state().additive[kWalking], 5);
  EXPECT_NEAR(filter.covariance()(kWalking, kWalking), 4 + 9 * 4, 1e-9);
  EXPECT_NEAR(filter.state().additive[kDecaying], 5 / std::exp(1), 1e-9);
  EXPECT_NEAR(filter.covariance()(kDecaying, kDecaying), 4, 1e-9);

  ImuSample after_a_gap = resting_start().imu;
  after_a_gap.time = 6s;
  filter.advance(after_a_gap);
  filter.propagate();
  EXPECT_NEAR(filter.covariance()(kWalking, kWalking), 4 + 9 * 6 + 100, 1e-9);
}

TEST(Msckf, TheGainsJacobianMatchesDifferences) {
  const auto flown = [](int gain, double value, double sigma) {
    Prior prior;
    prior.states[gain] = {.value = value, .sigma = sigma};
    Msckf filter({1e-9, 0, 1e-9, 0}, resting_start(), prior);
    for (Time time = 10ms; time <= 2s; time += 10ms) {
      filter.advance({time, {0.1, -0.2, 0.15}, {1, 2, -12}});
      if (time % 100ms == 0ms) filter.propagate();
    }
    return filter;
  };
  for (int gain = kGyroGain; gain < kAccelGain + 9; ++gain) {
    const Msckf usual = flown(gain, 0, 1);
    const State moved = flown(gain, 1e-4, 1).state();
    Eigen::Matrix<double, 9, 1> change;
    change << so3_log(moved.T_e_b.R * usual.state().T_e_b.R.transpose()), moved.velocity_e - usual.state().velocity_e,
        moved.T_e_b.t - usual.state().T_e_b.t;
    EXPECT_LT((change / 1e-4 - usual.covariance().col(gain).head<9>()).norm(), 0.02 * change.norm() / 1e-4) << gain;
  }
}

TEST(Msckf, ObservingTogetherGivesWhatObservingInTurnDoes) {
  Msckf in_turn({}, resting_start(), {});
  Msckf together = in_turn;
  const auto observe = [](Msckf& filter) {
    for (int i = 0; i < 11; ++i)
      filter.observe(Msckf::Row::Unit(kPosition + i % 3) + Msckf::Row::Unit(kPosition), i, 50);
  };
  observe(in_turn);
  together.observe_together([&] { observe(together); });
  EXPECT_LT((together.covariance() - in_turn.covariance()).norm(), 1e-9);
  in_turn.inject_error();
  together.inject_error();
  EXPECT_LT((together.state().T_e_b.t - in_turn.state().T_e_b.t).norm(), 1e-6);
}

}  // namespace
}  // namespace godwit::tight
