#pragma once

#include "inertial/watch/compass_check.hpp"
#include "inertial/watch/flight_phase.hpp"
#include "inertial/watch/imu_check.hpp"

namespace godwit {

/// The checks that every system runs beside its filter, and what they have found.
struct FlightWatch {
  explicit FlightWatch(const Start& start) : flight(start), imu(start.imu) {}

  /// True when FlightPhase::decide() is due.
  [[nodiscard]] bool add(const ImuSample& sample, const Motion& motion) {
    imu.add(sample, flight.phase() == Phase::kWingBorne || flight.phase() == Phase::kHover, faults);
    return flight.add(sample, motion);
  }

  FlightPhase flight;
  ImuCheck imu;
  CompassCheck compass;
  FaultLog faults;
};

}  // namespace godwit
