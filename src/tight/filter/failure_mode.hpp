#pragma once

#include <functional>

#include "core/estimator/fault_log.hpp"
#include "tight/filter/state.hpp"

namespace godwit::tight {

/// Sizes are in the unit of the states that step.
struct FailureOptions {
  /// The sigma of the step is not known, and may lie anywhere between these.
  double least_sigma = 0;
  double most_sigma = 0;
  double per_hour = 0;
  /// The user is told once the steps add up to this. Zero for never.
  double notable = 0;
};

/// A way in which the model can stop holding: up to three states step. A drift is a step in a rate.
struct FailureMode {
  static constexpr int kMostAxes = 3;
  /// A row for each axis of the step, and a column for each state.
  using Direction = Eigen::Matrix<double, kMostAxes, kSize>;

  Fault fault = Fault::kInconsistent;
  int index = 0;  ///< Of the first state.
  int axes = 1;
  FailureOptions options;
  double shown_per_unit = 1;  ///< Turns a size into the unit of the fault's warning.
  /// True if the states are zero while all is sound, and the source is left out once they are not.
  bool excludes = false;
  /// For a step that moves more than those states.
  std::function<void(const State&, Direction&)> aim = nullptr;
};

}  // namespace godwit::tight
