#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "godwit/estimate.hpp"
#include "godwit/insight.hpp"
#include "simulation/simulator.hpp"

namespace godwit {

/// The system whose estimate the autopilot uses when `system` is judged. Unless the scenario names one, `vns` and
/// `ia-vns` ride along with `ins`, and the others fly themselves. With field faults all ride along, and
/// a pilot of their own has the sensors as they should be.
[[nodiscard]] System pilot_for(System system, const Scenario& scenario);

/// Whether that system's own estimate is what the aircraft flies by.
[[nodiscard]] bool steers(System system, const Scenario& scenario);

struct FlightPlan {
  Scenario scenario;
  std::uint32_t seed = 1;
  std::vector<System> systems;       // all with the same pilot
  bool always_render = false;        // otherwise frames are made only if a system needs them
  InnovationListener on_innovation;  // of the first system
};

inline constexpr Time kEpochStep = std::chrono::milliseconds(100);

/// The state of a flight, once each kEpochStep.
struct Epoch {
  const Truth& truth;
  double flown_m;                                      // over the ground, since the start
  std::span<const std::optional<Estimate>> estimates;  // in the order of FlightPlan::systems
  std::span<const Health> healths;
};

class FlightObserver {
 public:
  virtual ~FlightObserver() = default;
  virtual void on_start(const Config& /*config*/) {}
  virtual void on_readings(const Readings& /*readings*/) {}
  /// May throw, to stop the flight.
  virtual void on_epoch(const Epoch& /*epoch*/) {}
};

struct SystemOutcome {
  Health health;
  double navigation_cpu_s = 0;
  Config calibration;
  CalibrationSigmas calibration_sigmas;
  std::vector<Diagnosis> diagnoses;
};

struct FlightOutcome {
  std::vector<SystemOutcome> systems;  // in the order of FlightPlan::systems
  Config true_calibration;
  std::vector<FieldFault> field_faults;
  std::uint64_t frames = 0;
  double render_cpu_s = 0;
  /// How far from the recovery point the aircraft really ended, if the mission has one.
  std::optional<double> home_miss_m;
  /// Why the flight did not reach its end. Empty if it did.
  std::string failure;
};

/// Flies a scenario with the loop closed through navigation. The same plan gives the same flight.
FlightOutcome fly(const FlightPlan& plan, FlightObserver& observer);

}  // namespace godwit
