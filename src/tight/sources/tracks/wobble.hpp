#pragma once

#include <cmath>

#include "core/geometry/so3.hpp"

namespace godwit::tight {

/// How many unknowns tell how a camera turned, unfelt by the gyro, while one frame's rows were read.
inline constexpr int kWobbles = 10;

/// The sizes that such a wobble usually has: a ramp and a bend from rocking on the mount, and a wave of jello.
struct WobblePrior {
  double ramp_rad = 0;  // from the first row to the last
  double bend_rad = 0;
  /// One tone shakes the camera round an ellipse. These are its two axes, the longer first.
  Eigen::Matrix<double, 3, 2> wave_rad = Eigen::Matrix<double, 3, 2>::Zero();
  double cycles_sigma = 0;  // as a share of them

  /// The derivative of an observation by unknowns that each have a sigma of one, from that by the camera's turn.
  [[nodiscard]] Eigen::Matrix<double, kWobbles, 2> jacobian(const Eigen::Matrix<double, 3, 2>& by_turn, double cycles,
                                                            double row_share) const {
    const auto phase_rad = static_cast<float>(2 * kPi * cycles * row_share);
    const Eigen::Matrix2d by_wave = wave_rad.transpose() * by_turn;
    Eigen::Matrix<double, kWobbles, 2> J;
    J.topRows<3>() = ramp_rad * row_share * by_turn;
    J.middleRows<2>(3) = std::cos(phase_rad) * by_wave;
    J.middleRows<2>(5) = std::sin(phase_rad) * by_wave;
    J.row(7) = cycles_sigma * phase_rad * J.row(3);
    J.row(8) = cycles_sigma * phase_rad * J.row(5);
    J.row(9) = bend_rad * square(row_share) * by_turn.row(0);  // about this axis, it passes for a change of speed
    return J;
  }
};

}  // namespace godwit::tight
