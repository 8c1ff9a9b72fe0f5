#pragma once

#include <algorithm>
#include <cmath>

#include "tight/filter/msckf.hpp"

namespace godwit::tight {

struct NoiseLearnerOptions {
  /// Of the variance's logarithm: at first, and what each lesson adds, so that a change is followed in ten or twenty.
  double first_variance = 3;
  double added_variance = 0.03;
  /// In squared sigmas, and in the logarithm. One wild sample must not set the noise.
  double worst_chi2 = 12;
  double longest_step = 1.5;
};

/// Learns a variance by the greatest likelihood, from probes. A probe is a state that holds one draw of the noise, and
/// so gathers all that later measurements say of it. If it moves further than its variance falls, the noise is larger.
class NoiseLearner {
 public:
  explicit NoiseLearner(const NoiseLearnerOptions& options = {})
      : options_(options), log_variance_(options.first_variance) {}

  /// Reads `count` probes that began at zero with `variance`. Returns the factor by which that should change.
  [[nodiscard]] double learn(const Msckf& filter, int index, int count, double variance) {
    double score = 0;
    double information = 0;
    for (int i = index; i < index + count; ++i) {
      const double seen = 1 - square(filter.sigma(i)) / variance;
      if (!(seen > 0)) continue;
      score += (std::min(square(filter.state().additive[i]) / variance, options_.worst_chi2 * seen) - seen) / 2;
      information += square(seen) / 2;
    }
    const double after = log_variance_ / (1 + log_variance_ * information);
    log_variance_ = std::min(after + options_.added_variance, options_.first_variance);
    return std::exp(std::clamp(after * score, -options_.longest_step, options_.longest_step));
  }

  /// Begins the probes anew.
  static void renew(Msckf& filter, int index, int count, double variance) {
    for (int i = index; i < index + count; ++i) {
      filter.forget(i, variance);
    }
  }

 private:
  NoiseLearnerOptions options_;
  double log_variance_;  // how open the logarithm still is
};

}  // namespace godwit::tight
