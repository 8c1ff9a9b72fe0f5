#include "simulation/flight.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "files/cpu_time.hpp"
#include "godwit/navigator.hpp"
#include "maps/tiles/tiled_map.hpp"
#include "simulation/aircraft/autopilot.hpp"

namespace godwit {
namespace {

constexpr int kStepsPerControl = 2;
constexpr int kStepsPerEpoch = kEpochStep / kSensorStep;
// The fitted aerodynamics mean nothing beyond these.
constexpr double kWildestFlowAngleRad = radians(30);
constexpr double kLowestAirspeedMps = 10;
constexpr double kHighestAltitudeM = 11'000;

/// A navigator with the processor time that it has taken.
class TimedNavigator {
 public:
  explicit TimedNavigator(const Config& config)
      : navigator_(config), map_(config.map.get()), takes_frames_(config.camera.has_value()) {}

  /// Reading the clock is slow, so a control step's readings come together.
  void push(std::span<const Readings> batch) {
    const double before_s = thread_cpu_s() - loading_cpu_s(map_);
    for (const Readings& readings : batch) {
      push_sensors(readings, navigator_);
      if (takes_frames_ && readings.frame) navigator_.push(*readings.frame);
      if (takes_frames_ && readings.tracks) navigator_.push(*readings.tracks);
    }
    cpu_s_ += thread_cpu_s() - loading_cpu_s(map_) - before_s;
  }
  void on_innovation(const InnovationListener& listener) { navigator_.on_innovation(listener); }
  [[nodiscard]] std::optional<Estimate> estimate() const { return navigator_.estimate(); }
  [[nodiscard]] Health health() const { return navigator_.health(); }
  [[nodiscard]] SystemOutcome outcome() const {
    return {health(), cpu_s_, navigator_.calibration(), navigator_.calibration_sigmas(), navigator_.diagnoses()};
  }

 private:
  Navigator navigator_;
  const Map* map_;
  bool takes_frames_;
  double cpu_s_ = 0;
};

Config config_for(System system, Config config) {
  config.system = system;
  if (!uses_camera(system)) config.camera.reset();
  return config;
}

bool has_field_faults(const Scenario& scenario) { return !parse_fault_kinds(scenario.faults.drawn).empty(); }

/// Empty while the aircraft flies.
std::string mishap(Simulator& simulator) {
  const Truth& truth = simulator.truth();
  const bool is_flying = truth.flow.airspeed_mps > kLowestAirspeedMps &&
                         std::abs(truth.flow.alpha_rad) + std::abs(truth.flow.beta_rad) < kWildestFlowAngleRad &&
                         truth.body.position.alt_m < kHighestAltitudeM;
  if (!is_flying) return fmt::format("the aircraft went out of control at {:.1f} s", to_seconds(truth.time));
  if (simulator.height_above_ground_m() < 1) {
    return fmt::format("the aircraft hit the ground at {:.1f} s", to_seconds(truth.time));
  }
  return "";
}

}  // namespace

System pilot_for(System system, const Scenario& scenario) {
  const bool rides_along = system == System::kVns || system == System::kIaVns || has_field_faults(scenario);
  return scenario.pilot.value_or(rides_along ? System::kIns : system);
}

bool steers(System system, const Scenario& scenario) {
  return pilot_for(system, scenario) == system && !has_field_faults(scenario);
}

FlightOutcome fly(const FlightPlan& plan, FlightObserver& observer) {
  const System pilot = pilot_for(plan.systems.at(0), plan.scenario);
  if (!std::ranges::all_of(plan.systems, [&](System system) { return pilot_for(system, plan.scenario) == pilot; })) {
    throw std::invalid_argument("systems that share a flight need the same pilot");
  }
  Simulator simulator(plan.scenario, plan.seed,
                      plan.always_render || uses_camera(pilot) || std::ranges::any_of(plan.systems, uses_camera));
  std::vector<TimedNavigator> navigators;
  navigators.reserve(plan.systems.size() + 1);
  for (const System system : plan.systems) navigators.emplace_back(config_for(system, simulator.config()));
  const std::size_t pilot_index =
      steers(pilot, plan.scenario) ? std::ranges::find(plan.systems, pilot) - plan.systems.begin() : navigators.size();
  if (pilot_index == navigators.size()) navigators.emplace_back(config_for(pilot, simulator.config()));
  navigators.front().on_innovation(plan.on_innovation);
  observer.on_start(simulator.config());

  Guidance guidance(simulator.mission());
  Autopilot autopilot(froude_share(plan.scenario.airframe));
  Controls controls;
  FlightOutcome outcome;
  std::vector<Readings> batch;
  std::vector<Readings> sound_batch;
  std::vector<std::optional<Estimate>> estimates(plan.systems.size());
  std::vector<Health> healths(plan.systems.size());
  const Truth& truth = simulator.truth();
  const Time end = from_seconds(plan.scenario.time.end_s);
  double flown_m = 0;
  for (std::int64_t step = 0;; ++step) {
    observer.on_readings(simulator.readings());
    batch.push_back(simulator.readings());
    sound_batch.push_back(simulator.sound_readings());
    if (step % kStepsPerControl == 0 || sound_batch.back().frame || sound_batch.back().tracks) {
      for (std::size_t i = 0; i < navigators.size(); ++i)
        navigators[i].push(i < plan.systems.size() ? batch : sound_batch);
      batch.clear();
      sound_batch.clear();
    }
    if (step % kStepsPerControl == 0) {
      if (const std::optional<Estimate> estimate = navigators[pilot_index].estimate()) {
        controls = autopilot.update(guidance.update(*estimate), *estimate);
      }
    }
    if (step % kStepsPerEpoch == 0) {
      outcome.failure = mishap(simulator);
      if (!outcome.failure.empty()) break;
      for (std::size_t i = 0; i < estimates.size(); ++i) {
        estimates[i] = navigators[i].estimate();
        healths[i] = navigators[i].health();
      }
      observer.on_epoch({truth, flown_m, estimates, healths});
      if (truth.time >= end || guidance.has_arrived()) break;
    }
    simulator.advance(controls);
    if (!std::isfinite(truth.flow.airspeed_mps)) {
      outcome.failure = mishap(simulator);
      break;
    }
    flown_m += truth.body.velocity_n.head<2>().norm() * to_seconds(kSensorStep);
  }

  for (std::size_t i = 0; i < plan.systems.size(); ++i) outcome.systems.push_back(navigators[i].outcome());
  outcome.true_calibration = simulator.true_calibration();
  outcome.field_faults = simulator.field_faults();
  outcome.frames = simulator.frames();
  outcome.render_cpu_s = simulator.render_cpu_s() + loading_cpu_s(simulator.config().map.get());
  if (const std::optional<Geodetic>& home = simulator.mission().home; home && outcome.failure.empty()) {
    outcome.home_miss_m = ground_distance_m(truth.body.position, *home);
    if (!guidance.has_arrived()) outcome.failure = "time ran out before the aircraft believed that it was home";
  }
  return outcome;
}

}  // namespace godwit
