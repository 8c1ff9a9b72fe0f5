#pragma once

#include <filesystem>
#include <optional>

#include "logs/logged_flight.hpp"
#include "scoring/flight_map.hpp"
#include "scoring/run_record.hpp"

namespace godwit {

struct ReplayOptions {
  std::filesystem::path out;
  std::filesystem::path truth;  ///< Empty takes NAME.truth.csv beside the log, or else the denied fixes.
  MapChoice map;
  bool logs_innovations = false;
};

struct ReplayResult {
  RunRecord record;
  RunFacts facts;
};

/// Navigates a flight that open_flight() made from `files`, and writes the run's outputs.
/// Throws InputError if the flight has a fault that stops the system.
ReplayResult replay(const LoggedFlight& flight, const FlightFiles& files, const ReplayOptions& options,
                    const ShowProgress& show_progress);

}  // namespace godwit
