#pragma once

#include <functional>

#include "scoring/flight_result.hpp"
#include "simulation/scenario/scenario.hpp"

namespace godwit {

/// One flight, and the systems that share it.
struct FlightJob {
  std::uint32_t seed = 0;
  std::vector<System> systems;
};

/// `on_progress` gets the share of the flight that is done, and may throw to stop it.
[[nodiscard]] std::vector<FlightResult> fly_and_score(const Scenario& scenario, const FlightJob& job,
                                                      const std::function<void(double)>& on_progress);

}  // namespace godwit
