#pragma once

#include <string_view>

#include "files/config_file.hpp"
#include "logs/binary/records.hpp"
#include "logs/logged_flight.hpp"
#include "maps/tiles/map_file.hpp"
#include "mavlink/sensor_decoder.hpp"
#include "simulation/scenario/scenario_file.hpp"
#include "support/scratch.hpp"

namespace godwit::test {

struct FuzzedFile {
  std::string_view parser;
  std::string_view name;
};

/// An input's first byte picks one of these. write_seeds.py has the same order.
inline const FuzzedFile& fuzzed_file_of(std::string_view bytes) {
  static constexpr auto kFiles = std::to_array<FuzzedFile>({{"ulog", "log"},
                                                            {"yaml", "camera.yaml"},
                                                            {"yaml", "config.yaml"},
                                                            {"yaml", "body/mav0/body.yaml"},
                                                            {"yaml", "sensor/mav0/imu0/sensor.yaml"},
                                                            {"csv", "imu/mav0/imu0/data.csv"},
                                                            {"csv", "mag/mav0/mag0/data.csv"},
                                                            {"csv", "baro/mav0/baro0/data.csv"},
                                                            {"csv", "airspeed/mav0/airspeed0/data.csv"},
                                                            {"csv", "gnss/mav0/gnss0/data.csv"},
                                                            {"csv", "cam/mav0/cam0/data.csv"},
                                                            {"dataflash", "log"},
                                                            {"yaml", "scenario.yaml"},
                                                            {"map", "map"},
                                                            {"mavlink", "stream"}});
  return kFiles[static_cast<unsigned char>(bytes.at(0)) % kFiles.size()];
}

inline void feed_map(const std::filesystem::path& file) {
  const TiledMap map(map_file_tiles(file));
  const Geodetic origin = map_file_tiles(file)->grid().origin();
  std::ignore = map.image_of({.centre = origin, .pixel_m = map.pixel_m(), .width = 16, .height = 16});
  std::ignore = map.elevation_m(origin);
}

/// A fuzzer cannot make checksums, so the decoder also gets the bytes as messages: an id, a length and a payload each.
inline void feed_mavlink(std::string_view bytes) {
  MavlinkCodec codec(1, 1, std::nullopt);
  const std::span all(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size());
  std::vector<mavlink_message_t> messages = codec.parse(all.first(all.size() / 2));
  std::ranges::copy(codec.parse(all.subspan(all.size() / 2)), std::back_inserter(messages));
  for (std::size_t at = 0; at + 3 <= all.size() && at + 3 + all[at + 2] <= all.size(); at += 3 + all[at + 2]) {
    mavlink_message_t& message = messages.emplace_back();
    message.msgid = load<std::uint16_t>(bytes, at);
    message.len = all[at + 2];
    std::memcpy(_MAV_PAYLOAD_NON_CONST(&message), all.data() + at + 3, message.len);
  }
  for (const Firmware firmware : {Firmware::kArduPilot, Firmware::kPx4}) {
    SensorDecoder decoder;
    Time arrival{};
    for (const mavlink_message_t& message : messages) {
      std::ignore = decoder.decode(message, arrival += std::chrono::milliseconds(10), firmware);
    }
  }
}

/// Gives one of Godwit's own parsers all but the first byte. Only an InputError is an acceptable failure.
inline void feed_parsers(std::string_view bytes) {
  if (bytes.empty()) return;
  const std::filesystem::path name = fuzzed_file_of(bytes).name;
  if (name == "stream") return feed_mavlink(bytes.substr(1));
  static Scratch scratch;
  create_directories(scratch.path() / "body/mav0/imu0");
  const std::filesystem::path file = scratch.write(name, bytes.substr(1));
  Notes notes;
  Config config;
  refusal([&] {
    if (name == "camera.yaml") {
      config.camera = read_camera_calibration(file, {}, notes);
    } else if (name == "config.yaml") {
      merge_config(ConfigNode::load(file), config);
    } else if (name == "scenario.yaml") {
      std::ignore = to_yaml(load_scenario(file.string()));
    } else if (name == "map") {
      feed_map(file);
    } else {
      config = open_flight({scratch.path() / *name.begin()}, [](double) {}).config;
    }
  });
  remove(file);  // as writing over it would wait for the disk
}

}  // namespace godwit::test
