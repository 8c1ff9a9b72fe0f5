#include "reports/fault_table.hpp"

#include <fmt/format.h>

#include "files/text.hpp"
#include "godwit/config.hpp"
#include "reports/html_page.hpp"
#include "scoring/fault_statistics.hpp"

namespace godwit {
namespace {

std::vector<std::vector<std::string>> fault_rows(const std::vector<FlightResult>& flights) {
  const std::vector<FaultStatistics> kinds = fault_statistics(flights);
  if (kinds.back().faults == 0) return {};
  std::vector<std::vector<std::string>> rows{{fmt::format("Faults, {}", to_string(flights.front().system)), "drawn",
                                              "detected", "after, s", "named", "misleading, s", "% of time"}};
  for (const FaultStatistics& kind : kinds) {
    rows.push_back({printable(kind.kind), std::to_string(kind.faults), std::to_string(kind.detected),
                    kind.median_detection_s ? fmt::format("{:.1f}", *kind.median_detection_s) : "-",
                    std::to_string(kind.named), kind.misleading_share ? fmt::format("{:.1f}", kind.misleading_s) : "-",
                    kind.misleading_share ? fmt::format("{:.2f}", 100 * *kind.misleading_share) : "-"});
  }
  return rows;
}

}  // namespace

std::string fault_section_html(const CampaignResults& results) {
  std::string tables;
  for (const std::vector<FlightResult>& flights : results.by_system) {
    if (const auto rows = fault_rows(flights); !rows.empty()) tables += html_table(rows);
  }
  if (tables.empty()) return "";
  return html_element("h2", "Field faults") +
         html_element("p",
                      "A fault is detected when a warning follows it, after the median time given, and is named when "
                      "that blames the right sensor. Misleading is an error over twice the radius and over 20 m, at "
                      "any time of a flight that had the fault.") +
         tables;
}

std::string fault_table_text(const CampaignResults& results) {
  std::string text;
  for (const std::vector<FlightResult>& flights : results.by_system) {
    for (const std::vector<std::string>& row : fault_rows(flights)) {
      text += fmt::format("{:<20}{:>6}{:>10}{:>10}{:>7}{:>15}{:>11}\n", row[0], row[1], row[2], row[3], row[4], row[5],
                          row[6]);
    }
  }
  return text;
}

}  // namespace godwit
