#pragma once

#include <span>

#include "scoring/flight_result.hpp"
#include "simulation/faults/field_faults.hpp"

namespace godwit {

/// An error over twice the radius and over 20 m.
[[nodiscard]] constexpr bool is_misleading(double error_m, double radius95_m) {
  return error_m > 2 * radius95_m && error_m > 20;
}

/// Sets a flight's warnings against its faults.
void score_diagnoses(std::span<const FieldFault> faults, std::span<const Diagnosis> diagnoses, FlightResult& result);

/// Of the flights that had one kind of fault, or of all. Failed ones count too.
struct FaultStatistics {
  std::string kind;
  std::size_t flights = 0;
  std::size_t faults = 0;
  std::size_t detected = 0;
  std::size_t named = 0;
  std::optional<double> median_detection_s;
  double misleading_s = 0;
  std::optional<double> misleading_share;  // empty for a system with no radius
  std::size_t falsely_warned = 0;          // flights
};

/// Each kind that was drawn, by name, and last "all".
[[nodiscard]] std::vector<FaultStatistics> fault_statistics(std::span<const FlightResult> flights);

}  // namespace godwit
