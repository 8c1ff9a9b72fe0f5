#pragma once

#include "logs/checks/clock_match.hpp"

namespace godwit {

/// Finds a camera from how the ground passes, for a flight that turns too little between frames to show it.
/// The travel comes from navigation with GNSS and no camera. `config` has a first guess of the lens.
/// It uses nothing from `until` on, and moves that back to the last time that it did use.
[[nodiscard]] std::optional<FoundCamera> fit_to_travel(const Log& log, const Footage& footage, Time camera_offset,
                                                       Config config, Time& until);

}  // namespace godwit
