#pragma once

#include "inertial/watch/compass_check.hpp"
#include "inertial/watch/flight_phase.hpp"
#include "inertial/watch/imu_check.hpp"

namespace godwit {

struct FlightWatchOptions {
  FlightPhaseOptions phase;
  ImuCheckOptions imu;
  CompassCheckOptions compass;
};

/// The checks that every system runs beside its filter, and what they have found.
struct FlightWatch {
  explicit FlightWatch(const Start& start, const FlightWatchOptions& options = {})
      : flight(start, options.phase), imu(start.imu, options.imu), compass(options.compass) {}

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
