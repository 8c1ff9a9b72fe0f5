#pragma once

#include <string>

#include "scoring/run_record.hpp"

namespace godwit {

class RunAlbum;
struct Debrief;

/// The text of report.html. The record has at least one row. `album` and `debrief` may be null.
[[nodiscard]] std::string run_report_html(const RunRecord& record, const RunFacts& facts,
                                          const RunAlbum* album = nullptr, const Debrief* debrief = nullptr);
/// One sentence, such as "vins ended 31.2 m off after 16.80 km without GNSS (0.19 %)."
[[nodiscard]] std::string run_verdict(const RunRecord& record, const RunFacts& facts);
/// Such as "37.300 s (sigma 1 ms; correlation 0.99 over 600 pairs of frames, and 0.41 at best elsewhere)".
[[nodiscard]] std::string describe_clock_match(const ClockMatch& match);

}  // namespace godwit
