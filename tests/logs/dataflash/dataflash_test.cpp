#include <gmock/gmock.h>

#include <random>

#include "logs/log_bytes.hpp"

namespace godwit {
namespace {

using test::packed;
using test::read_log_bytes;
using testing::HasSubstr;

std::string padded(std::string text, std::size_t size) { return text.append(size - text.size(), '\0'); }
std::string flash_record(std::uint8_t type, const std::string& body) { return "\xA3\x95" + packed(type) + body; }
std::string flash_format(std::uint8_t type, std::uint8_t body_bytes, const char* name, const char* codes,
                         const char* fields) {
  return flash_record(0x80, packed<std::uint8_t, std::uint8_t>(type, body_bytes + 3) + padded(name, 4) +
                                padded(codes, 16) + padded(fields, 64));
}
std::string flash_imu_format() {
  return flash_format(1, 33, "IMU", "QBffffff", "TimeUS,I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ");
}
std::string flash_imu(std::uint64_t time_us, std::uint8_t instance = 0) {
  return flash_record(1, packed(time_us, instance, 0.5F + instance, 0.F, 0.F, 0.F, 0.F, -9.5F));
}

TEST(DataFlash, CutOffAtAnyByteGivesTheGoodPartOrAPlainError) {
  const std::size_t head = flash_imu_format().size();
  const std::size_t each = flash_imu(0).size();
  const std::string whole = flash_imu_format() + flash_imu(1000) + flash_imu(2000) + flash_imu(3000);
  for (std::size_t size = 0; size <= whole.size(); ++size) {
    if (size < 3) {
      EXPECT_THROW(read_log_bytes(whole.substr(0, size)), InputError) << size;
      continue;
    }
    const auto log = read_log_bytes(whole.substr(0, size));
    EXPECT_EQ(log.samples.size(), (std::max(size, head) - head) / each) << size;
    EXPECT_EQ(log.warnings().find("cut off") != std::string::npos, size < head || (size - head) % each != 0) << size;
  }
}

TEST(DataFlash, ASpareTakesOverFromAnImuThatDiesButNotAfterAGapInTheLog) {
  std::string bytes = flash_imu_format();
  for (int i = 1; i <= 300; ++i) {
    if (i > 50 && i < 100) continue;
    bytes += flash_imu(10'000 * i, 1);
    if (i <= 200) bytes += flash_imu(10'000 * i, 0);
  }
  const auto log = read_log_bytes(bytes);
  const std::vector<ImuSample> samples = log.all<ImuSample>();
  ASSERT_EQ(samples.size(), 246);
  for (const ImuSample& sample : samples) EXPECT_EQ(sample.rate_b.x(), to_seconds(sample.time) > 2 ? 1.5 : 0.5);
  EXPECT_THAT(log.warnings(), HasSubstr("it fell silent at 2.1 s, so instance 1 takes over"));
}

TEST(DataFlash, FollowsTheReceiverInUseButNeverGodwitsOwnPositions) {
  const auto fix = [](std::uint64_t time_us, std::uint8_t instance, std::uint8_t satellites, bool is_used) {
    return flash_record(
        2, packed<std::uint64_t, std::uint8_t, std::uint8_t, std::uint8_t, std::int16_t, int, int, int, std::uint8_t>(
               time_us, instance, 3, satellites, 100, 0, 0, 100 * instance, is_used ? 1 : 0));
  };
  for (const std::uint8_t satellites : {12, 99}) {
    std::string bytes =
        flash_imu_format() + flash_format(2, 26, "GPS", "QBBBcLLeB", "TimeUS,I,Status,NSats,HDop,Lat,Lng,Alt,U");
    for (int i = 1; i <= 20; ++i)
      bytes += fix(200'000 * i, 0, 12, i <= 10) + fix(200'000 * i + 50, 1, satellites, i > 10);
    const std::vector<GnssSample> fixes = read_log_bytes(bytes).all<GnssSample>();
    EXPECT_EQ(fixes.at(9).position.alt_m, 0);
    EXPECT_EQ(fixes.back().position.alt_m, satellites == 99 ? 0 : 1);
  }
}

TEST(DataFlash, AFormatMayBeDefinedHalfwayThrough) {
  const auto log =
      read_log_bytes(flash_imu_format() + flash_imu(1000) + flash_format(2, 12, "ARSP", "Qf", "TimeUS,Airspeed") +
                     flash_record(2, packed(1500ULL, 17.F)) + flash_imu(2000));
  ASSERT_EQ(log.samples.size(), 3);
  EXPECT_EQ(std::get<AirspeedSample>(log.samples[1]).airspeed_mps, 17);
  EXPECT_EQ(log.warnings(), "");
}

TEST(DataFlash, JunkAndStumpsBetweenRecordsCostNoIntactSample) {
  std::mt19937 random(1);
  std::string bytes = "junk first" + flash_imu_format();
  for (int i = 1; i <= 1000; ++i) {
    bytes += flash_imu(1000 * i);
    if (i % 3 == 0) bytes += flash_imu(1000 * i + 500).substr(0, 1 + random() % 35);
    for (unsigned junk = i % 3 == 1 ? random() % 100 : 0; junk > 0; --junk) bytes += static_cast<char>(random());
  }
  const auto log = read_log_bytes(bytes);
  ASSERT_EQ(log.samples.size(), 1000);
  for (const ImuSample& sample : log.all<ImuSample>()) EXPECT_EQ(sample.time.count() % 1'000'000, 0);
  EXPECT_THAT(log.warnings(), HasSubstr("skipped a damaged stretch"));
}

TEST(DataFlash, OneInstanceIsRead) {
  const auto both = read_log_bytes(flash_imu_format() + flash_imu(1000, 1) + flash_imu(1000, 0));
  ASSERT_EQ(both.samples.size(), 1);
  EXPECT_EQ(both.all<ImuSample>()[0].rate_b.x(), 0.5);
  EXPECT_EQ(read_log_bytes(flash_imu_format() + flash_imu(1000, 1)).all<ImuSample>().at(0).rate_b.x(), 1.5);
}

TEST(DataFlash, ParametersChooseTheReceiverAndItsDelay) {
  const auto parameter = [](const char* name, float value) {
    return flash_record(3, padded(name, 16) + packed(value));
  };
  const auto fix = [](std::uint8_t type, int alt_cm) {
    return flash_record(type, packed(9ULL, '\3', 100, 200, alt_cm));
  };
  const char* fields = "TimeUS,Status,Lat,Lng,Alt";
  const auto log =
      read_log_bytes(flash_format(3, 20, "PARM", "Nf", "Name,Value") + flash_format(4, 21, "GPS", "QBLLe", fields) +
                     flash_format(5, 21, "GPS2", "QBLLe", fields) + fix(4, 100) + fix(5, 250) +
                     parameter("GPS_PRIMARY", 1) + parameter("GPS_DELAY_MS", 100) + parameter("GPS_DELAY_MS2", 150));
  ASSERT_EQ(log.samples.size(), 1);
  EXPECT_DOUBLE_EQ(log.all<GnssSample>()[0].position.alt_m, 2.5);
  EXPECT_DOUBLE_EQ(log.config.gnss.delay_s, 0.15);
}

TEST(OpenLog, SaysWhyAFileIsNoLog) {
  EXPECT_THAT(test::refusal([] { return read_log_bytes(""); }), HasSubstr("log: is empty"));
  EXPECT_THAT(test::refusal([] { return read_log_bytes(std::string(100'000, '\0')); }), HasSubstr("only zeros"));
  EXPECT_THAT(test::refusal([] { return read_log_bytes("#ROSBAG V2.0"); }), HasSubstr("is a ROS bag"));
  EXPECT_THAT(test::refusal([] { return read_log_bytes("a,b\n1,2\n"); }), HasSubstr("is not a log"));
}

}  // namespace
}  // namespace godwit
