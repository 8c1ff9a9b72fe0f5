#include <gtest/gtest.h>

#include <random>

#include "core/earth/ellipsoid.hpp"
#include "mavlink/feed/position_messages.hpp"
#include "mavlink/feed/px4_weighting.hpp"
#include "mavlink/feed/smooth_track.hpp"
#include "mavlink/removed_biases.hpp"
#include "mavlink/stream_requests.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

TEST(SmoothTrack, ItsVelocityIntegratesToItsPositionButForResets) {
  const Geodetic start{0.8, 0.2, 500};
  SmoothTrack track;
  std::optional<Estimate> last;
  for (Time time = 0s; time <= 60s; time += 10ms) {
    // The filter's velocity falls 0.4 m/s short, it corrects by 3 m, and it jumps by 50.
    const double north_m = 25 * to_seconds(time) + (time >= 20s ? 3 : 0) + (time >= 40s ? 50 : 0);
    const Estimate filtered{
        .time = time, .position = LocalEarth(start).moved({north_m, 0, 0}), .velocity_n = {24.6, 0, 0}};
    const Estimate sent = track.follow({filtered}).estimate;
    ASSERT_LT(ground_distance_m(sent.position, filtered.position), 4);
    ASSERT_EQ(sent.resets, time >= 40s ? 1 : 0);
    if (last && time != 40s) {
      ASSERT_LT((LocalEarth(last->position).step_to(sent.position) - 0.01 * last->velocity_n).norm(), 1e-6);
    }
    last = sent;
  }
  EXPECT_NEAR(last.value_or(Estimate{}).velocity_n.x(), 25, 0.01);
}

TEST(Px4Weighting, AFilterThatTakesEachForIndependentKeepsTheTrueSigma) {
  for (const double failsafe_m : {50, 150}) {
    for (const double sigma_m : {3, 12, 30}) {
      const godwit::SetUp set_up{.parameters = {{"COM_POS_FS_EPH", failsafe_m}, {"COM_POS_LOW_EPH", -1}}};
      Px4Weighting weighting;
      double variance_m2 = 0;
      std::uint32_t resets = 0;
      for (Time time = 100s; time < 130s; time += 180ms) {
        PositionReport report{.estimate = {.time = time}, .sigma_horizontal_m = sigma_m};
        weighting.apply(set_up, report);
        const double sent_m2 = square(report.sigma_horizontal_m);
        const bool is_reset = std::exchange(resets, report.estimate.resets) != report.estimate.resets;
        variance_m2 = is_reset ? sent_m2 : 1 / (1 / variance_m2 + 1 / sent_m2);
        ASSERT_NEAR(std::sqrt(variance_m2) / sigma_m, 1, 0.16) << sigma_m;
        ASSERT_LT(std::sqrt(2 * sent_m2), failsafe_m);
      }
    }
  }
}

ImuReading biases_found(const ImuReading& biases, double other_imu_noise) {
  std::mt19937 random(3);
  std::normal_distribution normal;
  const auto noise = [&](double sigma) {
    return ImuReading(ImuReading::NullaryExpr([&] { return sigma * normal(random); }));
  };
  const ImuReading count = from_whole_thousandths(ImuReading::Ones()) / 1.5;
  RemovedBiases removed;
  for (Time time = 0s; time < 20s; time += 50ms) {
    const ImuReading raw = noise(0.05);
    removed.add_fine(time, raw - biases);
    const ImuReading counts = (raw + noise(other_imu_noise)).cwiseQuotient(count).cast<int>().cast<double>();
    removed.add_coarse(time, from_whole_thousandths(counts));
  }
  return removed.biases();
}

TEST(RemovedBiases, AreFoundToAFractionOfACountButNotFromAnotherImu) {
  const ImuReading biases = (ImuReading() << 0.0032, -0.0011, 0.0004, 0.21, -0.07, 0.33).finished();
  const ImuReading error = biases_found(biases, 0) - biases;
  EXPECT_LT(error.head<3>().norm(), 5e-5);
  EXPECT_LT(error.tail<3>().norm(), 5e-4);
  EXPECT_TRUE(biases_found(biases, 0.02).isZero());
}

TEST(WindCommand, GivesWhereTheWindComesFrom) {
  const mavlink_command_int_t towards_east = wind_command({0, 6, 1});
  EXPECT_FLOAT_EQ(towards_east.param1, 6);
  EXPECT_FLOAT_EQ(towards_east.param3, 270);
}

TEST(StreamRequests, FallBackToTheStockLoopIfItIsNotToldAndNothingComes) {
  for (const int heard_hz : {1, 60}) {
    StreamRequests requests;
    float interval_us = 0;
    for (int second = 0; second < 6; ++second) {
      for (int i = 0; i < heard_hz; ++i) requests.count(MAVLINK_MSG_ID_HIGHRES_IMU);
      for (const mavlink_command_long_t& command : requests.due(SensorDecoder(), {Firmware::kArduPilot})) {
        if (command.param1 == MAVLINK_MSG_ID_HIGHRES_IMU) interval_us = command.param2;
      }
    }
    EXPECT_EQ(interval_us, heard_hz == 1 ? 25'000 : 10'000);
  }
}

TEST(StreamRequests, AskArduPilotForNoMoreThanItsLoopGrants) {
  for (const auto& [loop_hz, imu_hz] : {std::pair{50.0, 40.0}, {100, 1000.0 / 13}, {125, 100}, {400, 100}})
    EXPECT_DOUBLE_EQ(imu_rate_to_ask_hz({Firmware::kArduPilot, {}, {{"SCHED_LOOP_RATE", loop_hz}}}), imu_hz);
}

}  // namespace
}  // namespace godwit
