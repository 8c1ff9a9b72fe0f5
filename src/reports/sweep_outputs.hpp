#pragma once

#include <string>

#include "scoring/sweep_results.hpp"

namespace godwit {

/// A sentence, and one more if there was a camera to leave out.
[[nodiscard]] std::string sweep_verdict(const SweepResults& results);
/// The errors after some lengths of time, for a terminal.
[[nodiscard]] std::string sweep_table_text(const SweepResults& results);
[[nodiscard]] std::string sweep_summary_json(const SweepResults& results);
[[nodiscard]] std::string sweep_report_html(const SweepResults& results);

}  // namespace godwit
