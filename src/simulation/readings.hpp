#pragma once

#include <optional>

#include "godwit/samples.hpp"

namespace godwit {

/// What the sensors deliver at one instant. A fix that the outage denies is not among them.
struct Readings {
  std::optional<GnssSample> gnss;
  MagSample mag;
  BaroSample baro;
  AirspeedSample airspeed;
  ImuSample imu;
  std::optional<ImageSample> frame;    // its pixels last until the simulator advances
  std::optional<TracksSample> tracks;  // in its place, and likewise
  bool has_imu = true;                 // false while its samples are lost
};

/// Hands all but the camera's to `sink.push()`. The IMU comes last, since it completes an instant.
template <class Sink>
void push_sensors(const Readings& readings, Sink& sink) {
  if (readings.gnss) sink.push(*readings.gnss);
  sink.push(readings.mag);
  sink.push(readings.baro);
  sink.push(readings.airspeed);
  if (readings.has_imu) sink.push(readings.imu);
}

}  // namespace godwit
