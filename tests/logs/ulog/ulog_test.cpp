#include <gmock/gmock.h>

#include "logs/log_bytes.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;
using test::packed;
using test::read_log_bytes;
using testing::HasSubstr;

std::string ulog_message(char type, const std::string& body) {
  return packed<std::uint16_t>(body.size()) + type + body;
}
std::string ulog_topic(std::uint8_t instance, std::uint16_t id, const std::string& name) {
  return ulog_message('A', packed(instance, id) + name);
}
std::string ulog_parameter(const std::string& key, auto value) {
  return ulog_message('P', packed<std::uint8_t>(key.size()) + key + packed(value));
}
std::string ulog_data(std::uint16_t id, std::uint64_t time_us, const std::string& rest) {
  return ulog_message('D', packed(id, time_us) + rest);
}
std::string ulog_imu(std::uint64_t time_us) {
  return ulog_data(0, time_us, packed(0, 0.5F, 0.F, 0.F, 0.F, 0.F, -9.5F));
}

// The IMU's layout has a nested type before the fields that matter, and padding that the logger leaves out.
std::string ulog_head(std::uint64_t incompatible = 0, std::uint64_t appended_at = 0) {
  return "ULog\x01\x12\x35\x01" + packed(0ULL) +
         ulog_message('B', packed(0ULL, incompatible, appended_at, 0ULL, 0ULL)) +
         ulog_message('F',
                      "sensor_combined:uint64_t timestamp;pair[2] extra;float[3] gyro_rad;"
                      "float[3] accelerometer_m_s2;uint8_t[4] _padding0;") +
         ulog_message('F', "pair:uint8_t a;uint8_t[1] _padding0;") +
         ulog_message('F', "airspeed:uint64_t timestamp;float indicated_airspeed_m_s;") +
         ulog_message('F',
                      "airspeed_validated:uint64_t timestamp;float indicated_airspeed_m_s;int8_t airspeed_source;") +
         ulog_topic(0, 0, "sensor_combined");
}

TEST(Ulog, ReadsPastNestedTypesAndUnknownMessages) {
  const auto log = read_log_bytes(ulog_head() + ulog_imu(1000) + ulog_message('X', "later") + ulog_imu(2000));
  ASSERT_EQ(log.samples.size(), 2);
  EXPECT_EQ(log.all<ImuSample>()[1].time, 2ms);
  EXPECT_EQ(log.all<ImuSample>()[1].rate_b.x(), 0.5);
  EXPECT_EQ(log.all<ImuSample>()[1].specific_force_b.z(), -9.5);
  EXPECT_EQ(log.warnings(), "");
}

TEST(Ulog, ReadsTheFixOfSensorGnssOrOfTheVehicleGnssThatNestsIt) {
  const std::string formats =
      ulog_message('F', "vehicle_gnss:uint64_t timestamp;uint64_t timestamp_sample;sensor_gnss receiver;bool usable;") +
      ulog_message('F',
                   "sensor_gnss:uint64_t timestamp;double latitude;double longitude;double altitude_msl;"
                   "float speed_accuracy;float vel_north;float vel_east;float vel_down;uint8_t fix_type;"
                   "bool vel_ned_valid;uint8_t spoofing_state;uint8_t authentication_state;");
  const auto receiver = [](double alt_m) {
    return packed(45.0, -90.0, alt_m, 0.5F, 1.F, 2.F, 3.F, std::array<std::uint8_t, 4>{3, 1, 1, 0});
  };
  const std::string own = ulog_head() + formats + ulog_topic(0, 1, "sensor_gnss") + ulog_data(1, 5000, receiver(100));
  const std::string both =
      own + ulog_topic(0, 2, "vehicle_gnss") + ulog_data(2, 5200, packed(4000ULL, 5000ULL) + receiver(200) + '\1');
  for (const auto& [bytes, alt_m] : {std::pair(own, 100), std::pair(both, 200)}) {
    const std::vector<GnssSample> fixes = read_log_bytes(bytes).all<GnssSample>();
    ASSERT_EQ(fixes.size(), 1);
    EXPECT_EQ(fixes[0].time, 5ms);
    EXPECT_DOUBLE_EQ(fixes[0].position.lon_rad, -2 * fixes[0].position.lat_rad);
    EXPECT_EQ(fixes[0].position.alt_m, alt_m);
    EXPECT_EQ(fixes[0].velocity_ne, Eigen::Vector2d(1, 2));
    EXPECT_EQ(fixes[0].velocity_down_mps, 3);
    EXPECT_EQ(fixes[0].sigma_velocity_mps, 0.5);
    EXPECT_FALSE(fixes[0].is_spoofed);
  }
}

TEST(Ulog, CutOffAtAnyByteGivesTheGoodPartOrAPlainError) {
  const std::size_t head = ulog_head().size();
  const std::size_t each = ulog_imu(0).size();
  const std::string whole = ulog_head() + ulog_imu(1000) + ulog_imu(2000) + ulog_imu(3000);
  for (std::size_t size = 0; size <= whole.size(); ++size) {
    if (size < 16) {
      EXPECT_THROW(read_log_bytes(whole.substr(0, size)), InputError) << size;
      continue;
    }
    const auto log = read_log_bytes(whole.substr(0, size));
    EXPECT_EQ(log.samples.size(), (std::max(size, head) - head) / each) << size;
    if (size < head) continue;
    EXPECT_EQ(log.warnings().find("cut off") != std::string::npos, (size - head) % each != 0) << size;
  }
}

TEST(Ulog, JunkBetweenMessagesCostsNoSample) {
  for (const std::string& junk : {std::string(700, '\0'), std::string("\x10\x27Qjunk"), std::string("\xFF")}) {
    const auto log = read_log_bytes(ulog_head() + ulog_imu(1000) + junk + ulog_imu(2000) + ulog_imu(3000));
    EXPECT_EQ(log.samples.size(), 3);
    EXPECT_THAT(log.warnings(), HasSubstr("skipped a damaged stretch"));
  }
}

TEST(Ulog, AnAppendedSectionMayStartInsideAMessage) {
  const std::string before = ulog_imu(1000) + ulog_imu(2000).substr(0, 20);
  const auto log = read_log_bytes(ulog_head(1, ulog_head().size() + before.size()) + before + ulog_imu(3000));
  ASSERT_EQ(log.samples.size(), 2);
  EXPECT_EQ(time_of(log.samples[1]), 3ms);
  EXPECT_EQ(log.warnings(), "");
}

TEST(Ulog, RefusesAnIncompatibleFeatureAndReportsADropout) {
  EXPECT_THAT(test::refusal([] { return read_log_bytes(ulog_head(2)); }), HasSubstr("update Godwit"));
  EXPECT_THAT(read_log_bytes(ulog_head() + ulog_message('O', packed<std::uint16_t>(30))).warnings(),
              HasSubstr("dropout of 30 ms"));
}

TEST(Ulog, ParametersChooseTheAirspeedSensorAndItsDelay) {
  const auto log = read_log_bytes(ulog_head() + ulog_parameter("int32_t ASPD_PRIMARY", 2) +
                                  ulog_parameter("float EKF2_ASP_DELAY", 100.F) + ulog_topic(0, 1, "airspeed") +
                                  ulog_topic(1, 2, "airspeed") + ulog_data(1, 500'000, packed(11.F)) +
                                  ulog_data(2, 500'000, packed(22.F)) + ulog_imu(450'000));
  ASSERT_EQ(log.samples.size(), 2);
  // It is stamped earlier than the IMU's sample, but the autopilot had it later.
  ASSERT_EQ(sensor_of(log.samples[1]), Sensor::kAirspeed);
  EXPECT_EQ(log.all<AirspeedSample>()[0].airspeed_mps, 22);
  EXPECT_EQ(log.all<AirspeedSample>()[0].time, 400ms);
}

TEST(Ulog, TheReceiversFlagsAreReadAsEachFirmwareMeansThem) {
  const auto flags_of = [](const std::string& more_fields, std::uint8_t jamming, std::uint8_t spoofing) {
    const std::string format =
        "vehicle_gps_position:uint64_t timestamp;int32_t lat;int32_t lon;int32_t alt;uint8_t fix_type;"
        "uint8_t jamming_state;uint8_t spoofing_state;" +
        more_fields;
    const std::string fix =
        packed(480'000'000, 0, 0, std::uint8_t{3}, jamming, spoofing) + (more_fields.empty() ? "" : "\1");
    const GnssSample read =
        read_log_bytes(ulog_head() + ulog_message('F', format) + ulog_topic(0, 1, "vehicle_gps_position") +
                       ulog_imu(1000) + ulog_data(1, 2000, fix))
            .all<GnssSample>()
            .at(0);
    return std::pair(read.is_jammed, read.is_spoofed);
  };
  EXPECT_EQ(flags_of("", 2, 1), std::pair(false, false));
  EXPECT_EQ(flags_of("", 3, 2), std::pair(true, true));
  EXPECT_EQ(flags_of("uint8_t authentication_state;", 1, 2), std::pair(false, true));
  EXPECT_EQ(flags_of("uint8_t authentication_state;", 1, 3), std::pair(false, true));
}

TEST(Ulog, AirspeedMadeFromGnssIsNotRead) {
  const auto log = read_log_bytes(ulog_head() + ulog_topic(0, 1, "airspeed_validated") +
                                  ulog_data(1, 1000, packed(11.F, '\0')) + ulog_data(1, 2000, packed(22.F, '\1')));
  ASSERT_EQ(log.samples.size(), 1);
  EXPECT_EQ(log.all<AirspeedSample>()[0].airspeed_mps, 22);
}

TEST(Ulog, ALayoutThatContainsItselfIsSkipped) {
  const auto log =
      read_log_bytes(ulog_head() + ulog_message('F', "loop:loop[9] again;") + ulog_topic(0, 1, "loop") + ulog_imu(1));
  EXPECT_EQ(log.samples.size(), 1);
  EXPECT_THAT(log.warnings(), HasSubstr("skipped a topic"));
}

}  // namespace
}  // namespace godwit
