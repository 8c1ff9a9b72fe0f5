#pragma once

#include "matching/map.hpp"
#include "simulation/scenario/scenario.hpp"

namespace godwit {

/// The map that the scenario hands to navigation. Null if it has none. Throws InputError if its file cannot serve.
///
/// A map of the scenario's own ground is never what the camera sees: it is coarser, lit otherwise, a few metres off,
/// and a third of its fields have changed.
[[nodiscard]] std::shared_ptr<const Map> make_scenario_map(const Scenario& scenario, std::uint32_t seed);

}  // namespace godwit
