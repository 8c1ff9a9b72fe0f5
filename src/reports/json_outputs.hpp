#pragma once

#include <string>

#include "logs/logged_flight.hpp"
#include "scoring/run_record.hpp"

namespace godwit {

/// The text of a run's summary.json.
[[nodiscard]] std::string run_summary_json(const RunRecord& record, const RunFacts& facts);
/// What `inspect --json` prints for a log.
[[nodiscard]] std::string inspection_json(const LoggedFlight& flight);

}  // namespace godwit
