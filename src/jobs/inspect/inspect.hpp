#pragma once

#include "logs/logged_flight.hpp"

namespace godwit {

/// Lists a log's sensors and what is wrong with it, on standard output.
void print_flight(const std::filesystem::path& log, const LoggedFlight& flight);
/// Prints the configuration that a calibration, or a configuration, amounts to. Throws InputError.
void print_settings(const std::filesystem::path& file);

}  // namespace godwit
