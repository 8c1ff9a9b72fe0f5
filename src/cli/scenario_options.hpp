#pragma once

#include <cstdint>

#include "cli/command.hpp"
#include "simulation/scenario/scenario.hpp"

// What the commands that fly a scenario share.
namespace godwit {

[[nodiscard]] Option scenario_option();
/// SCENARIO, --out, then `own`, then the flags for the pilot, the ground and the map.
[[nodiscard]] std::vector<Option> simulation_options(const std::vector<Option>& own);
/// Throws InputError, also if a ground file cannot serve.
[[nodiscard]] Scenario chosen_scenario(const Arguments& arguments);
/// The same for a command that can only serve frames.
[[nodiscard]] Scenario chosen_filmed_scenario(const Arguments& arguments);

}  // namespace godwit
