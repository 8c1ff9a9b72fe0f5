#pragma once

#include "support/numeric.hpp"
#include "tight/sources/camera/camera_clock.hpp"
#include "tight/sources/gnss/gnss_fusion.hpp"

namespace godwit::tight {

/// Level at zero, and otherwise turned at random.
inline State some_state(double angle_rad) {
  test::Dice dice(3);
  const Geodetic position{0.8, -1.2, 1500};
  State x{{.T_e_b = {ned_axes(position) * so3_exp(dice.normal3(angle_rad)), to_ecef(position)},
           .velocity_e = ned_axes(position) * Eigen::Vector3d(20, -15, 2)},
          so3_exp({0.01, 0.02, 1.5})};
  Vector offsets;
  for (double& offset : offsets) offset = dice.normal(0.01);
  offsets[GnssFusion::kDelay] = offsets[CameraClock::kDelay] = 0;
  return plus(x, offsets);
}

inline ImuSample sample_at(int step) {
  return {std::chrono::milliseconds(10 * step), {0.1, -0.2, 0.15}, {1, 0.5, -11}};
}

/// What `predict` gives for a sample of this very moment, less any change in the delays.
template <typename Predict>
auto predicted(const State& x, Predict predict) {
  const Strapdown strapdown({}, sample_at(0), x);
  const Motion& now = strapdown.motion();
  const Motion then =
      MotionHistory(now).carry(now, -from_seconds(x.additive[GnssFusion::kDelay] + x.additive[CameraClock::kDelay]));
  return predict(Moment{x, then, strapdown.R_e_n(), 0});
}

template <typename Predict>
double jacobian_gap(const State& x, Predict predict, double step) {
  const auto value = [&](Vector dx) {
    dx[GnssFusion::kDelay] = dx[CameraClock::kDelay] = 0;
    return predicted(plus(x, dx), predict).value;
  };
  return test::largest_gap(predicted(x, predict).jacobian, test::differences(kSize, step, value));
}

}  // namespace godwit::tight
