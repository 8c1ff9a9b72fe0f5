#pragma once

namespace godwit::bench {

struct StepTimes {
  double sparse_us = 0;
  double dense_us = 0;
  double covariance_gap = 0;  // between the two at the end, as a share; it shows that they do the same work
};

/// One inertial step of the 27-state filter, with its nine observations.
[[nodiscard]] StepTimes time_filter_step();

}  // namespace godwit::bench
