#include <gmock/gmock.h>

#include "logs/log_bytes.hpp"
#include "logs/recording/recording_writer.hpp"
#include "logs/video/frame_queue.hpp"
#include "logs/video/image_file.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

test::ReadLog read_baro_table(std::string_view text) {
  test::Scratch scratch;
  scratch.write("mav0/baro0/data.csv", text);
  return test::read_log(scratch.path());
}

std::vector<std::int64_t> kept_stamps(const std::vector<std::int64_t>& stamps_ms) {
  std::string text = "#timestamp [ms],pressure [Pa]\n";
  for (const std::int64_t stamp : stamps_ms) text += std::to_string(stamp) + ",1e5\n";
  const test::ReadLog log = read_baro_table(text);
  std::vector<std::int64_t> kept;
  kept.reserve(log.samples.size());
  for (const Sample& sample : log.samples) kept.push_back(time_of(sample) / 1ms);
  EXPECT_EQ(kept.size() + log.notes.skipped(Sensor::kBaro), stamps_ms.size());
  return kept;
}

TEST(SensorTable, AsPeopleSaveItGivesTheSameSample) {
  for (const char* text : {
           "#timestamp [ns],pressure [Pa],air_temperature [K]\n1500000000,98765.5,280.15\n",
           "\xEF\xBB\xBFTIMESTAMP [NS],Pressure [pa],Air Temperature [k]\r\n1500000000,98765.5,280.15",
           "Flight 7, Tuesday\n\n#timestamp [ns];pressure [Pa];air_temperature [K]\n;;\n1500000000;98765,5;280,15\n\n",
           "sep=\t\nair_temperature (°C)\tnote\tpressure [hPa]\ttimestamp [s]\n7\tfine\t987.655\t1.5\n",
           "\"#timestamp [us]\",\"pressure [Pa]\",air_temperature,\n# a remark\n 1500000 , \"98765,5\",\"280,15\",\n",
           "timestamp,pressure,air_temperature\nsec,hPa,°C\nnan,1,1\n1.5,987.655,7\n",
           "timestamp;pressure [Pa];air_temperature\n\n#[ms];(Pa);-\n;1;1\n1500;98765,5;280,15\n",
       }) {
    const std::vector<BaroSample> samples = read_baro_table(text).all<BaroSample>();
    ASSERT_EQ(samples.size(), 1) << text;
    EXPECT_EQ(samples[0].time, 1500ms) << text;
    EXPECT_NEAR(samples[0].pressure_pa, 98765.5, 1e-9) << text;
    EXPECT_NEAR(samples[0].air_temperature_k.value_or(0), 280.15, 1e-9) << text;
  }
}

TEST(SensorTable, WhatIsMalformedOrAmbiguousNamesItsLine) {
  const std::string head = "#timestamp [ns],pressure [Pa]\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "data.csv: is empty"},
      {"1,2\n", "data.csv:1: no header names a column 'timestamp'"},
      {"#timestamp [ns],pressure\n", "data.csv:1: column 'pressure' has no unit"},
      {"#timestamp [ns],pressure [psi]\n", "unknown unit 'psi'"},
      {"#timestamp [ns],pressure [Pa],pressure [hPa]\n", "two columns named 'pressure'"},
      {head + "1,98765,5\n", "data.csv:2: has 3 values, and the header has 2; with decimal commas"},
      {head + "ns,hPa\n", "data.csv:2: gives column 'pressure' the unit 'hPa', and the header gives it 'Pa'"},
      {head + "1\n2,1e5\n", "data.csv:2: has 1 values"},
      {head + "1,1e5\n2,high\n", "data.csv:3: pressure 'high' is not a number"},
      {head + "1,98765.5\n2,\"98,765\"\n", "data.csv:3: pressure '98,765' is ambiguous"},
      {head + "#DIV/0!,1e5\n", "data.csv:2: timestamp '#DIV/0!' is not a time"},
      {head + "12:00:01,1e5\n", "data.csv:2: timestamp '12:00:01' is not a time"},
  };
  for (const auto& fault : cases) {
    EXPECT_THAT(test::refusal([&] { return read_baro_table(fault.first); }), HasSubstr(fault.second));
  }
}

TEST(SensorTable, BadSamplesAndACutOffRowAreSkippedAndCounted) {
  const auto log =
      read_baro_table("#timestamp [ns],pressure [Pa],air_temperature [K]\n1,1e5,\n2,nan,280\n3,,280\n4,1e5,280\n5,9");
  EXPECT_EQ(log.samples.size(), 2);
  EXPECT_EQ(log.notes.skipped(Sensor::kBaro), 2);
  EXPECT_THAT(log.warnings(),
              HasSubstr("data.csv:3: skipped one baro sample with a missing or infinite value (2 in all)"));
  EXPECT_THAT(log.warnings(), HasSubstr("data.csv:6: the file is cut off"));
}

TEST(SensorTable, AMisspeltOptionalColumnIsPointedOut) {
  EXPECT_THAT(read_baro_table("#timestamp [ns],pressure [Pa],air_temp [K]\n1,1e5,280\n").warnings(),
              HasSubstr("data.csv:1: column 'air_temp' is not used"));
}

TEST(SensorTable, OneWildStampCostsOneSample) {
  constexpr std::int64_t kFar = 1'000'000'000;
  EXPECT_THAT(kept_stamps({10, 30, 20, 40, 40, 50}), testing::ElementsAre(10, 30, 40, 50));
  EXPECT_THAT(kept_stamps({13, 13, 13, 27, 27, 27}), testing::ElementsAre(13, 27));
  EXPECT_THAT(kept_stamps({10, 20, 5000, 40, 50}), testing::ElementsAre(10, 20, 40, 50));
  EXPECT_THAT(kept_stamps({kFar, 20, 30, 2 * kFar}), testing::ElementsAre(20, 30));
  EXPECT_THAT(kept_stamps({0, kFar, kFar + 1}), testing::ElementsAre(kFar, kFar + 1));
  EXPECT_THAT(kept_stamps({10, 60'000, 60'010}), testing::ElementsAre(10, 60'000, 60'010));
}

TEST(Recording, MountsTurnSamplesIntoBodyAxesAndTheImuComesLast) {
  test::Scratch scratch;
  scratch.write("mav0/imu0/data.csv",
                "#timestamp [ns],w_RS_S_x,w_RS_S_y,w_RS_S_z,a_RS_S_x,a_RS_S_y,a_RS_S_z [g]\n5,1,2,3,0,0,1\n");
  scratch.write("mav0/imu0/sensor.yaml", "T_BS: [[0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1]]");
  scratch.write("mav0/mag0/data.csv", "#timestamp [ns],m_x [gauss],m_y [uT],m_z [nT]\n5,0.25,2,3\n");
  scratch.write("mav0/body.yaml", "date: 2013-07-02");
  const auto log = test::read_log(scratch.path());
  ASSERT_EQ(log.samples.size(), 2);
  EXPECT_EQ(std::get<MagSample>(log.samples[0]).field_b_nt, Eigen::Vector3d(25000, 2000, 3));
  EXPECT_EQ(std::get<ImuSample>(log.samples[1]).rate_b, Eigen::Vector3d(3, 1, 2));
  EXPECT_EQ(std::get<ImuSample>(log.samples[1]).specific_force_b, Eigen::Vector3d(9.80665, 0, 0));
  EXPECT_NEAR(log.config.decimal_year.value_or(0), 2013.5, 0.003);
}

TEST(RecordingWriter, KeepsEveryValueAndPixel) {
  test::Scratch scratch;
  Config config;
  config.camera =
      CameraCalibration{.lens = {32, 16, 40, 41, 15, 7, Distortion::kEquidistant, {0.1, 0, 0, 0.4}}, .delay_s = 0.06};
  Frame written{1780315200123456789ns, 32, 16, std::vector<std::uint8_t>(512)};
  for (std::size_t i = 0; i < written.pixels.size(); ++i) written.pixels[i] = static_cast<std::uint8_t>(i * 7);
  RecordingWriter writer(scratch.path(), config);
  writer.push(AirspeedSample{1ns, 1.0 / 3, true, std::nullopt, 0.01});
  writer.push(written.sample());
  EXPECT_FALSE(exists(scratch.path() / "mav0"));
  writer.commit();

  const AirspeedSample airspeed = test::read_log(scratch.path()).all<AirspeedSample>().at(0);
  EXPECT_EQ(airspeed.airspeed_mps, 1.0 / 3);
  EXPECT_TRUE(airspeed.is_indicated && !airspeed.alpha_rad && airspeed.beta_rad == 0.01);
  Notes notes;
  const CameraCalibration camera = read_camera_calibration(scratch.path() / "mav0/cam0/sensor.yaml", {}, notes);
  EXPECT_EQ(camera.lens.coefficients[3], 0.4);
  EXPECT_EQ(camera.delay_s, 0.06);
  EXPECT_EQ(camera.R_b_c, CameraCalibration{}.R_b_c);
  const auto footage = open_image_folder(scratch.path() / "mav0/cam0");
  FrameQueue frames(*footage);
  ASSERT_NE(frames.front(), nullptr);
  EXPECT_EQ(frames.front()->time, written.time);
  EXPECT_EQ(frames.front()->pixels, written.pixels);
  EXPECT_THROW(RecordingWriter(scratch.path(), config), InputError);
}

TEST(ImageFolder, NamesGiveTimesInTheirOwnUnit) {
  const auto first_stamp = [](const std::string& first, const std::string& second) {
    test::Scratch scratch;
    scratch.write(second, "");
    scratch.write(first, "");
    std::vector<Time> stamps;
    open_image_folder(scratch.path())->for_each_stamp([&](Time time) { stamps.push_back(time); });
    return stamps.at(0);
  };
  EXPECT_EQ(first_stamp("9900000000.png", "10000000000.png"), 9900ms);
  EXPECT_EQ(first_stamp("cam0_9900000.JPG", "cam0_10000000.JPG"), 9900ms);
  EXPECT_EQ(first_stamp("9900.jpg", "10000.jpg"), 9900ms);
  EXPECT_EQ(first_stamp("9.9.jpg", "10.jpg"), 9900ms);
  EXPECT_THAT(test::refusal([&] { return first_stamp("IMG_0446.jpg", "IMG_0447.jpg"); }), HasSubstr("give no times"));
}

TEST(ImageFile, AHugeImageIsRefusedFromItsHeader) {
  test::Scratch scratch;
  const std::vector<std::uint8_t> pixels(256);
  std::string png = encode_png({{}, pixels.data(), 16, 16, 16});
  png[17] = 1;  // of the width
  Frame frame;
  EXPECT_THAT(test::refusal([&] { return ImageDecoder().decode(scratch.write("big.png", png), frame); }),
              HasSubstr("big.png: is 65552 by 16 pixels, past the limit"));
}

}  // namespace
}  // namespace godwit
