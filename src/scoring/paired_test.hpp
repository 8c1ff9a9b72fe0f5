#pragma once

#include <span>

#include "scoring/flight_result.hpp"

namespace godwit {

/// One system's final errors against those that it had on the same seeds in another campaign.
struct PairedTest {
  struct Pair {
    std::uint32_t seed = 0;
    double horizontal_m = 0;
    double other_m = 0;
  };

  System system{};
  std::vector<Pair> pairs;  // of the seeds on which neither failed
  std::size_t failed = 0;   // of the seeds that both have
  std::size_t other_failed = 0;
  std::size_t better = 0;
  double ratio = 1;  // the geometric mean of each error over the other's
  /// The chance of a ratio as far from one if the two did equally well, by Student's t on its logarithm. Empty with
  /// fewer than two pairs.
  std::optional<double> p_value;
};

/// `flights` are one system's, and at least one.
[[nodiscard]] PairedTest paired_test(std::span<const FlightResult> flights, std::span<const FlightResult> others);

/// The chance that Student's t lies further than this from zero.
[[nodiscard]] double student_tails(double t, int degrees_of_freedom);

}  // namespace godwit
