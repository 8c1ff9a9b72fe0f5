#include "scoring/fault_statistics.hpp"

#include <algorithm>
#include <set>

namespace godwit {
namespace {

constexpr double kEpochS = 0.1;

FaultStatistics statistics_of_kind(std::span<const FlightResult> flights, const std::optional<std::string>& kind) {
  FaultStatistics all{.kind = kind.value_or("all")};
  std::vector<double> delays_s;
  double scored_s = 0;
  for (const FlightResult& flight : flights) {
    const std::size_t before = all.faults;
    for (const FaultOutcome& fault : flight.faults) {
      if (kind && fault.kind != *kind) continue;
      ++all.faults;
      if (fault.is_named) ++all.named;
      if (fault.detected_after_s) delays_s.push_back(*fault.detected_after_s);
    }
    if (kind && all.faults == before) continue;
    ++all.flights;
    if (!flight.false_warnings.empty()) ++all.falsely_warned;
    all.misleading_s += kEpochS * static_cast<double>(flight.misleading_epochs);
    scored_s += kEpochS * static_cast<double>(flight.flight_epochs);
  }
  all.detected = delays_s.size();
  std::ranges::sort(delays_s);
  if (!delays_s.empty()) all.median_detection_s = delays_s[delays_s.size() / 2];
  if (scored_s > 0) all.misleading_share = all.misleading_s / scored_s;
  return all;
}

}  // namespace

void score_diagnoses(std::span<const FieldFault> faults, std::span<const Diagnosis> diagnoses, FlightResult& result) {
  const auto accounts_for = [](const FieldFault& fault, const Diagnosis& diagnosis) {
    return diagnosis.suspect == suspect_of(fault.kind) && to_seconds(diagnosis.time) >= fault.during.from_s;
  };
  for (const FieldFault& fault : faults) {
    result.faults.push_back({std::string(to_string(fault.kind)), fault.during.from_s, fault.size});
  }
  for (const Diagnosis& diagnosis : diagnoses) {
    if (diagnosis.is_advice) continue;
    const bool is_false =
        std::ranges::none_of(faults, [&](const FieldFault& any) { return accounts_for(any, diagnosis); });
    if (is_false) result.false_warnings.push_back(diagnosis.text);
    for (std::size_t i = 0; i < faults.size(); ++i) {
      FaultOutcome& outcome = result.faults[i];
      const double after_s = to_seconds(diagnosis.time) - outcome.from_s;
      const bool is_right = accounts_for(faults[i], diagnosis);
      if (after_s < 0 || !(is_right || is_false)) continue;
      outcome.is_named = outcome.is_named || is_right;
      outcome.detected_after_s = std::min(after_s, outcome.detected_after_s.value_or(after_s));
    }
  }
}

std::vector<FaultStatistics> fault_statistics(std::span<const FlightResult> flights) {
  std::set<std::string> kinds;
  for (const FlightResult& flight : flights) {
    for (const FaultOutcome& fault : flight.faults) kinds.insert(fault.kind);
  }
  std::vector<FaultStatistics> rows;
  rows.reserve(kinds.size() + 1);
  for (const std::string& kind : kinds) rows.push_back(statistics_of_kind(flights, kind));
  rows.push_back(statistics_of_kind(flights, std::nullopt));
  return rows;
}

}  // namespace godwit
