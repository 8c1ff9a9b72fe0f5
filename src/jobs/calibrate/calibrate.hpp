#pragma once

#include "logs/logged_flight.hpp"
#include "scoring/learned_values.hpp"

namespace godwit {

struct CalibrateOptions {
  std::filesystem::path out;
};

struct CalibrateResult {
  std::vector<LearnedValue> values;
  int passes = 0;
  std::vector<std::string> warnings;  ///< With each manoeuvre that was missing.
};

/// Flies `tight` over a flight until its calibration settles, and writes that. Throws InputError.
CalibrateResult calibrate(const LoggedFlight& flight, const FlightFiles& files, const CalibrateOptions& options,
                          const ShowProgress& show_progress);

}  // namespace godwit
