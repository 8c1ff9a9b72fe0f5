#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "scoring/flight_result.hpp"
#include "simulation/scenario/scenario.hpp"

namespace godwit {

/// As the paper has them: the deviation divides by the count, and the extreme keeps its sign.
struct Distribution {
  double mean = 0;
  double deviation = 0;
  double extreme = 0;
};

/// Empty if there are no values.
[[nodiscard]] std::optional<Distribution> distribution_of(std::span<const double> values);

/// The final errors of a set of flights.
struct FinalDistributions {
  Distribution attitude_deg;
  Distribution vertical_m;
  Distribution horizontal_m;
  Distribution percent_from_start;
  Distribution distance_from_start_m;
};

struct RadiusHonesty {
  double coverage = 0;  // the share of the outage in which the truth lay inside the radius
  double median_radius_m = 0;
  double median_error_m = 0;
};

struct SystemStatistics {
  System system{};
  std::size_t runs = 0;
  std::size_t failed = 0;
  // These are over the runs that did not fail.
  std::optional<FinalDistributions> final;
  std::optional<Distribution> percent_from_loss;
  std::optional<Distribution> distance_from_loss_m;
  std::optional<Distribution> home_miss_m;
  std::optional<Distribution> along_percent;
  std::optional<Distribution> across_percent;
  std::optional<RadiusHonesty> radius;
  std::optional<Nees> nees;  // the mean through the outage
  // These are sums over all runs.
  std::uint64_t frames = 0;
  double navigation_cpu_s = 0;
  double render_cpu_s = 0;
};

/// `flights` are one system's, and at least one.
[[nodiscard]] SystemStatistics statistics_of(std::span<const FlightResult> flights, const Timeline& time);

/// One instant across the flights that had an estimate then.
struct InstantStatistics {
  double time_s = 0;
  Distribution attitude_deg;
  Distribution vertical_m;
  Distribution horizontal_m;
  std::optional<double> coverage;
  /// The root mean square of the error over the sigma that the radius implies. An honest radius gives 1.
  std::optional<double> normalised_error;
  std::optional<Nees> nees;  // the mean
};

[[nodiscard]] std::vector<InstantStatistics> statistics_over_time(std::span<const FlightResult> flights);

/// What Gallo and Barrientos found in 100 runs. Empty unless `scenario` is one of theirs, with any ground, pilot
/// and odometry.
[[nodiscard]] std::optional<FinalDistributions> paper_figures(Scenario scenario, System system);

}  // namespace godwit
