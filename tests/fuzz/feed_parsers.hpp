#pragma once

#include <string_view>

#include "files/config_file.hpp"
#include "logs/logged_flight.hpp"
#include "support/scratch.hpp"

namespace godwit::test {

/// Gives the bytes to every parser that Godwit has of its own. Only an InputError is an acceptable failure.
inline void feed_parsers(std::string_view bytes) {
  static Scratch scratch;
  static const std::filesystem::path file = [] {
    std::filesystem::path made = scratch.write("input", "");
    for (const std::string sensor : {"imu0", "mag0", "baro0", "airspeed0", "gnss0", "cam0"}) {
      create_directories(scratch.path() / sensor / "mav0" / sensor);
      create_symlink(made, scratch.path() / sensor / "mav0" / sensor / "data.csv");
    }
    create_directories(scratch.path() / "body/mav0/imu0");
    create_symlink(made, scratch.path() / "body/mav0/body.yaml");
    create_symlink(made, scratch.path() / "body/mav0/imu0/sensor.yaml");
    return made;
  }();
  scratch.write("input", bytes);

  const auto open = [](const std::filesystem::path& log) { return open_flight({log}, [](double) {}); };
  if (refusal([&] { return open(file); }) == "no error") return;
  for (const char* folder : {"imu0", "mag0", "baro0", "airspeed0", "gnss0", "cam0", "body"}) {
    refusal([&] { return open(scratch.path() / folder); });
  }
  Notes notes;
  Config config;
  refusal([&] { return read_camera_calibration(file, {}, notes); });
  refusal([&] { overlay_config(ConfigNode::load(file), config); });
}

}  // namespace godwit::test
