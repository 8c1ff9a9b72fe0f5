#pragma once

#include "cli/command.hpp"
#include "logs/logged_flight.hpp"
#include "scoring/flight_map.hpp"

// What `replay` and `inspect` share.
namespace godwit {

/// LOG, and the flags for its images, calibrations and configuration.
[[nodiscard]] std::vector<Option> flight_options();
[[nodiscard]] FlightFiles flight_files(const Arguments& arguments);
/// --map, --dem and --mirror.
[[nodiscard]] std::vector<Option> with_map_options(std::vector<Option> options);
[[nodiscard]] MapChoice chosen_map(const Arguments& arguments);
[[nodiscard]] LoggedFlight open_flight_with_progress(const FlightFiles& files);

}  // namespace godwit
