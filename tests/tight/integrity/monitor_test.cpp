#include "tight/integrity/monitor.hpp"

#include <gtest/gtest.h>

#include "support/numeric.hpp"
#include "tight/sources/barometer.hpp"

namespace godwit::tight {
namespace {

/// Two sensors read one level, which does not change. The first has an offset that may step, and the second has none.
class TwoGauges {
 public:
  static constexpr int kLevel = Barometer::kScale;
  static constexpr int kOffset = Barometer::kOffset;

  TwoGauges(int seed, bool excludes)
      : monitor({{Fault::kBaroDisagrees, kOffset, 1, {1, 30, 1, 2}, 1, excludes}}),
        filter({}, {.imu = resting_, .position = kPlace}, prior(), {}, monitor.supposed_steps()),
        dice_(seed) {}

  void run_until(double end_s, double offset) {
    for (ImuSample sample = resting_; to_seconds(filter.motion().time) < end_s;) {
      sample.time = filter.motion().time + std::chrono::milliseconds(250);
      filter.advance(sample);
      filter.propagate();
      const Msckf::Row level = Msckf::Row::Unit(kLevel);
      filter.observe(level + Msckf::Row::Unit(kOffset), offset + dice_.normal(1) - value(kLevel) - value(kOffset), 1);
      filter.observe(level, dice_.normal(3) - value(kLevel), 9);
      filter.inject_error();
      monitor.judge(filter, faults);
    }
  }
  [[nodiscard]] double value(int index) const { return filter.state().additive[index]; }

 private:
  static constexpr Geodetic kPlace{0.8, -1.2, 1500};
  static Prior prior() {
    Prior prior;
    prior.states[kLevel] = {.sigma = 10};
    return prior;
  }
  ImuSample resting_{{}, LocalEarth(kPlace).earth_rate_n(), -LocalEarth(kPlace).gravity_n()};

 public:
  Monitor monitor;
  Msckf filter;
  FaultLog faults;

 private:
  test::Dice dice_;
};

TEST(Monitor, LeavesASoundFilterAlone) {
  for (int seed = 1001; seed < 1005; ++seed) {
    TwoGauges gauges(seed, false);
    gauges.run_until(200, 0);
    EXPECT_EQ(gauges.filter.openings(), 0) << seed;
  }
}

TEST(Monitor, FindsAStepAndUndoesWhatItDid) {
  for (const double step : {3.0, -60.0}) {
    TwoGauges gauges(1001, false);
    gauges.run_until(20, 0);
    gauges.run_until(80, step);
    EXPECT_NEAR(gauges.value(TwoGauges::kOffset), step, 0.5);
    EXPECT_NEAR(gauges.value(TwoGauges::kLevel), 0, 0.4);  // with no monitor it would take two thirds of the step
    EXPECT_TRUE(gauges.faults.has(Fault::kBaroDisagrees));
  }
}

TEST(Monitor, SaysWhenASourceShouldBeLeftOut) {
  TwoGauges gauges(1002, true);
  gauges.run_until(20, 0);
  EXPECT_FALSE(gauges.monitor.is_failing(Fault::kBaroDisagrees));
  gauges.run_until(25, 10);
  EXPECT_TRUE(gauges.monitor.is_failing(Fault::kBaroDisagrees));
  gauges.monitor.dismiss(Fault::kBaroDisagrees, gauges.filter);
  gauges.run_until(80, 0);
  EXPECT_FALSE(gauges.monitor.is_failing(Fault::kBaroDisagrees));
  EXPECT_NEAR(gauges.value(TwoGauges::kLevel), 0, 0.3);
}

TEST(StepEvidence, IsThatOfTheIntegralOverTheSize) {
  const FailureOptions options{.least_sigma = 0.5, .most_sigma = 8};
  const std::array innovations{1.2, 2.9, 2.1};
  const Eigen::VectorXd seen = Eigen::VectorXd::Constant(1, 0.7);
  Signatures signatures(1, 1);
  for (const double innovation : innovations) signatures.weigh(seen, innovation, 1);

  constexpr double kStep = 0.002;
  double likelihood = 0;
  double mean = 0;
  for (int i = -20'000; i < 20'000; ++i) {
    const double size = i * kStep;
    double density = 0;
    for (const double sigma : {0.5, 2.0, 8.0})
      density += std::exp(-square(size / sigma) / 2) / (3 * sigma * std::sqrt(2 * kPi));
    for (const double innovation : innovations)
      density *= std::exp((square(innovation) - square(innovation - 0.7 * size)) / 2);
    likelihood += density * kStep;
    mean += size * density * kStep;
  }
  const StepEvidence evidence = step_evidence(signatures, 0, 1, options);
  EXPECT_NEAR(evidence.log_likelihood, std::log(likelihood), 1e-6);
  EXPECT_NEAR(evidence.size[0], mean / likelihood, 1e-6);
}

}  // namespace
}  // namespace godwit::tight
