#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/geometry/so3.hpp"

namespace godwit::tight {

struct DriftTestOptions {
  double memory_s = 30;
  /// In squared sigmas. Errors that the models lack pull a state further than white ones would.
  double gate_chi2 = 20;
};

/// Tells when a state wanders faster than its model allows. A true model's corrections are white, and their variances
/// add up to what the state's own has lost. Corrections that keep their sign add up to more.
class DriftTest {
 public:
  explicit DriftTest(const DriftTestOptions& options = {}) : options_(options) {}

  /// Gives the variance that the state lacks over this step, and counts on its being added.
  [[nodiscard]] double lacking_variance(double value, double variance, double random_walk, double dt_s) {
    const double walked = square(random_walk) * dt_s;
    const double kept = std::exp(-dt_s / options_.memory_s);
    if (last_value_ && variance < 2 * (last_variance_ + walked)) {
      sum_ = kept * sum_ + value - *last_value_;
      resolved_ = std::max(square(kept) * resolved_ + std::max(last_variance_ + walked - variance, 0.0) - added_, 0.0);
    } else {
      sum_ = 0;  // the state was set anew
    }
    const double usual = std::max(resolved_, square(random_walk) * options_.memory_s / 2);
    added_ = std::max(square(sum_) - options_.gate_chi2 * usual, 0.0) * dt_s / options_.memory_s;
    last_value_ = value;
    last_variance_ = variance + added_;
    return added_;
  }

  /// How fast the state has lately moved, in a second.
  [[nodiscard]] double rate() const { return sum_ / options_.memory_s; }

 private:
  DriftTestOptions options_;
  std::optional<double> last_value_;
  double last_variance_ = 0;
  double added_ = 0;
  double sum_ = 0;
  double resolved_ = 0;
};

}  // namespace godwit::tight
