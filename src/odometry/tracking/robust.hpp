#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/geometry/median.hpp"

namespace godwit {

/// The variance per axis of whitened image residuals, from their squared lengths. It is never taken as below one.
[[nodiscard]] inline double residual_variance(std::vector<double>& squared_lengths) {
  constexpr double kMedianChiSquare2 = 1.386;
  return squared_lengths.empty() ? 1 : std::max(1.0, median_of(squared_lengths) / kMedianChiSquare2);
}

/// A residual whose squared length is more than this many variances is false.
inline constexpr double kOutlierChiSquare = 20;

/// Cauchy's weight.
[[nodiscard]] inline double robust_weight(double squared_length, double variance) {
  return 1 / (variance + squared_length / 7);
}

}  // namespace godwit
