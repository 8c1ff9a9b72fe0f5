#include "scoring/paired_test.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "scoring/statistics.hpp"

namespace godwit {

// Abramowitz and Stegun, 26.7.3 and 26.7.4.
double student_tails(double t, int degrees_of_freedom) {
  const double angle = std::atan(std::abs(t) / std::sqrt(degrees_of_freedom));
  const bool is_odd = degrees_of_freedom % 2 == 1;
  double sum = 0;
  double term = std::sin(angle) * (is_odd ? std::cos(angle) : 1);
  for (int power = is_odd ? 1 : 0; power <= degrees_of_freedom - 2; power += 2) {
    sum += term;
    term *= std::cos(angle) * std::cos(angle) * (power + 1) / (power + 2);
  }
  return std::max(1 - (is_odd ? 2 / std::numbers::pi * (angle + sum) : sum), 0.0);
}

PairedTest paired_test(std::span<const FlightResult> flights, std::span<const FlightResult> others) {
  constexpr double kLeastM = 0.01;  // so that no error is zero
  PairedTest test{.system = flights.front().system};
  std::vector<double> logs;
  for (const FlightResult& flight : flights) {
    const auto other = std::ranges::find(others, flight.seed, &FlightResult::seed);
    if (other == others.end()) continue;
    test.failed += flight.failure.empty() ? 0 : 1;
    test.other_failed += other->failure.empty() ? 0 : 1;
    if (!flight.failure.empty() || !other->failure.empty()) continue;
    test.pairs.push_back({flight.seed, flight.final.horizontal_m, other->final.horizontal_m});
    logs.push_back(std::log((flight.final.horizontal_m + kLeastM) / (other->final.horizontal_m + kLeastM)));
    test.better += logs.back() < 0 ? 1 : 0;
  }
  const std::optional<Distribution> spread = distribution_of(logs);
  if (!spread) return test;
  test.ratio = std::exp(spread->mean);
  const int freedom = static_cast<int>(logs.size()) - 1;
  if (freedom > 0)
    test.p_value =
        spread->mean == 0 ? 1 : student_tails(spread->mean / spread->deviation * std::sqrt(freedom), freedom);
  return test;
}

}  // namespace godwit
