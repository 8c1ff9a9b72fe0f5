#pragma once

#include <filesystem>
#include <optional>

#include "logs/logged_flight.hpp"
#include "scoring/flight_map.hpp"
#include "scoring/sweep_results.hpp"

namespace godwit {

struct SweepOptions {
  std::filesystem::path out;
  std::filesystem::path truth;  ///< Empty takes NAME.truth.csv beside the log, or else the denied fixes.
  MapChoice map;
  int outages = 20;
  std::optional<Time> length;  ///< Empty lets each last until landing.
};

/// Loses GNSS at many moments of a flight that open_flight() made from `files`, and writes a summary and a report.
/// It forks the process. Throws InputError.
SweepResults sweep(const LoggedFlight& flight, const FlightFiles& files, const SweepOptions& options,
                   const ShowProgress& show_progress);

}  // namespace godwit
