#pragma once

#include <array>
#include <vector>

#include "tight/filter/failure_mode.hpp"

namespace godwit::tight {

/// How one state begins and wanders, in that state's own unit.
struct StateModel {
  double value = 0;
  double sigma = 0;
  double random_walk = 0;    // per root second
  double turn_walk = 0;      // per root radian that the aircraft turns
  double correlation_s = 0;  // above zero it is a Gauss-Markov process, which decays to zero and keeps its sigma
  double gap_sigma = 0;      // added after a gap in the IMU
  bool is_north = false;     // of a level vector, whose east comes next: it turns when the heading is corrected
  int rate = -1;             // the state whose integral this one is
  double unaided_share = 1;  // of the random walk, while nothing measures the velocity
  int probes = -1;           // an axis of the attitude or velocity, if this state sums the IMU's noise in that
};

/// What the sources declare before the filter starts.
struct Prior {
  std::array<StateModel, kSize> states;
  Eigen::Matrix3d R_b_c = Eigen::Matrix3d::Identity();
  int clones = 0;
  std::vector<FailureMode> failures;

  /// The same model for each of `count` states.
  void declare(int index, int count, const StateModel& model) { std::fill_n(&states[index], count, model); }

  /// Three states that each have their own value and sigma.
  void declare(int index, const Uncertain3& first, const StateModel& model) {
    declare(index, 3, model);
    for (int axis = 0; axis < 3; ++axis) {
      states[index + axis].value = first.value[axis];
      states[index + axis].sigma = first.sigma[axis];
    }
  }
};

}  // namespace godwit::tight
