#pragma once

#include <string_view>

#include "files/config_file.hpp"
#include "logs/logged_flight.hpp"
#include "support/scratch.hpp"

namespace godwit::test {

/// The first byte picks one of Godwit's own parsers, which gets the rest. Only an InputError is an acceptable failure.
inline void feed_parsers(std::string_view bytes) {
  // write_seeds.py has the same order.
  constexpr auto kFiles = std::to_array<std::string_view>(
      {"log", "camera.yaml", "config.yaml", "body/mav0/body.yaml", "sensor/mav0/imu0/sensor.yaml",
       "imu/mav0/imu0/data.csv", "mag/mav0/mag0/data.csv", "baro/mav0/baro0/data.csv",
       "airspeed/mav0/airspeed0/data.csv", "gnss/mav0/gnss0/data.csv", "cam/mav0/cam0/data.csv"});
  if (bytes.empty()) return;
  static Scratch scratch;
  create_directories(scratch.path() / "body/mav0/imu0");
  const std::filesystem::path name = kFiles[static_cast<unsigned char>(bytes.front()) % kFiles.size()];
  const std::filesystem::path file = scratch.write(name, bytes.substr(1));
  Notes notes;
  Config config;
  refusal([&] {
    if (name == "camera.yaml") {
      config.camera = read_camera_calibration(file, {}, notes);
    } else if (name == "config.yaml") {
      merge_config(ConfigNode::load(file), config);
    } else {
      config = open_flight({scratch.path() / *name.begin()}, [](double) {}).config;
    }
  });
  remove(file);  // as writing over it would wait for the disk
}

}  // namespace godwit::test
