#include "scoring/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>

namespace godwit {
namespace {

// For a round normal error, the 95 % radius squared is this many times the mean squared error: -ln(0.05).
constexpr double kRadius2PerMeanError2 = 2.9957;

/// Over the items for which `value_of` gives a value.
template <class Item, class ValueOf>
std::optional<Distribution> distribution_over(const std::vector<const Item*>& items, ValueOf value_of) {
  std::vector<double> values;
  for (const Item* item : items) {
    if (const std::optional<double> value = std::invoke(value_of, *item)) values.push_back(*value);
  }
  return distribution_of(values);
}

double median_of(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

std::optional<Nees> mean_nees(const std::vector<const HistoryPoint*>& points) {
  Nees means{};
  for (std::size_t i = 0; i < means.size(); ++i) {
    const auto found = distribution_over(
        points, [i](const HistoryPoint& p) { return p.nees ? std::optional((*p.nees)[i]) : std::nullopt; });
    if (!found) return std::nullopt;
    means[i] = found->mean;
  }
  return means;
}

std::vector<const HistoryPoint*> points_in_outage(const std::vector<const FlightResult*>& flights,
                                                  const Timeline& time) {
  std::vector<const HistoryPoint*> points;
  for (const FlightResult* flight : flights) {
    for (const HistoryPoint& point : flight->history) {
      if (point.time_s > time.gnss_loss_s && point.time_s < time.gnss_return_s) points.push_back(&point);
    }
  }
  return points;
}

std::optional<RadiusHonesty> radius_honesty(const std::vector<const FlightResult*>& flights, const Timeline& time) {
  std::uint64_t epochs = 0;
  std::uint64_t inside = 0;
  std::vector<double> radii_m;
  std::vector<double> errors_m;
  for (const FlightResult* flight : flights) {
    epochs += flight->epochs_with_radius;
    inside += flight->epochs_inside_radius;
  }
  for (const HistoryPoint* point : points_in_outage(flights, time)) {
    if (!point->radius95_m) continue;
    radii_m.push_back(*point->radius95_m);
    errors_m.push_back(point->errors.horizontal_m);
  }
  if (epochs == 0 || radii_m.empty()) return std::nullopt;
  return RadiusHonesty{static_cast<double>(inside) / static_cast<double>(epochs), median_of(radii_m),
                       median_of(errors_m)};
}

}  // namespace

std::optional<Distribution> distribution_of(std::span<const double> values) {
  if (values.empty()) return std::nullopt;
  const auto count = static_cast<double>(values.size());
  Distribution distribution{.mean = std::accumulate(values.begin(), values.end(), 0.0) / count};
  double squares = 0;
  for (const double value : values) {
    squares += (value - distribution.mean) * (value - distribution.mean);
    if (std::abs(value) > std::abs(distribution.extreme)) distribution.extreme = value;
  }
  distribution.deviation = std::sqrt(squares / count);
  return distribution;
}

SystemStatistics statistics_of(std::span<const FlightResult> flights, const Timeline& time) {
  SystemStatistics statistics{.system = flights.front().system, .runs = flights.size()};
  std::vector<const FlightResult*> whole;
  for (const FlightResult& flight : flights) {
    if (flight.failure.empty()) whole.push_back(&flight);
    statistics.frames += flight.frames;
    statistics.navigation_cpu_s += flight.navigation_cpu_s;
    statistics.render_cpu_s += flight.render_cpu_s;
  }
  statistics.failed = flights.size() - whole.size();
  if (whole.empty()) return statistics;

  const auto over = [&](auto value_of) { return distribution_over(whole, value_of).value_or(Distribution{}); };
  statistics.final = {.attitude_deg = over([](const FlightResult& f) { return f.final.attitude_deg; }),
                      .vertical_m = over([](const FlightResult& f) { return f.final.vertical_m; }),
                      .horizontal_m = over([](const FlightResult& f) { return f.final.horizontal_m; }),
                      .percent_from_start = over(
                          [](const FlightResult& f) { return 100 * f.final.horizontal_m / f.distance_from_start_m; }),
                      .distance_from_start_m = over(&FlightResult::distance_from_start_m)};
  statistics.percent_from_loss =
      over([](const FlightResult& f) { return 100 * f.final.horizontal_m / f.distance_from_loss_m; });
  statistics.distance_from_loss_m = over(&FlightResult::distance_from_loss_m);
  statistics.home_miss_m = distribution_over(whole, &FlightResult::home_miss_m);
  const auto drift = [&](double Drift::*part) {
    return distribution_over(
        whole, [part](const FlightResult& f) { return f.drift ? std::optional((*f.drift).*part) : std::nullopt; });
  };
  statistics.along_percent = drift(&Drift::along_percent);
  statistics.across_percent = drift(&Drift::across_percent);
  statistics.nees = mean_nees(points_in_outage(whole, time));
  statistics.radius = radius_honesty(whole, time);
  return statistics;
}

std::vector<InstantStatistics> statistics_over_time(std::span<const FlightResult> flights) {
  std::map<double, std::vector<const HistoryPoint*>> by_time;
  for (const FlightResult& flight : flights) {
    for (const HistoryPoint& point : flight.history) by_time[point.time_s].push_back(&point);
  }
  std::vector<InstantStatistics> instants;
  for (const auto& entry : by_time) {
    const auto over = [&](auto value_of) { return distribution_over(entry.second, value_of).value_or(Distribution{}); };
    InstantStatistics instant{.time_s = entry.first,
                              .attitude_deg = over([](const HistoryPoint& p) { return p.errors.attitude_deg; }),
                              .vertical_m = over([](const HistoryPoint& p) { return p.errors.vertical_m; }),
                              .horizontal_m = over([](const HistoryPoint& p) { return p.errors.horizontal_m; })};
    instant.nees = mean_nees(entry.second);
    double count = 0;
    double inside = 0;
    double squares = 0;
    for (const HistoryPoint* point : entry.second) {
      if (!point->radius95_m || *point->radius95_m <= 0) continue;
      const double ratio = point->errors.horizontal_m / *point->radius95_m;
      count += 1;
      inside += ratio <= 1 ? 1 : 0;
      squares += ratio * ratio;
    }
    if (count > 0) {
      instant.coverage = inside / count;
      instant.normalised_error = std::sqrt(kRadius2PerMeanError2 * squares / count);
    }
    instants.push_back(instant);
  }
  return instants;
}

}  // namespace godwit
