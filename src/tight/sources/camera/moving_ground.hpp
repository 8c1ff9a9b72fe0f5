#pragma once

#include "tight/sources/camera/camera_source.hpp"

namespace godwit::tight {

struct MovingGroundOptions {
  /// In m/s: from waves to cloud in a fresh wind.
  FailureOptions motion{.least_sigma = 0.5, .most_sigma = 8, .per_hour = 1, .notable = 0.5};
};

/// Waves, cloud and shadows are ground with a velocity of its own. Each clone is where the camera was against them.
class MovingGround final : public CameraSource {
 public:
  using Options = MovingGroundOptions;
  static constexpr std::string_view kName = "moving_ground";
  static constexpr int kShift = state_index<MovingGround, 0, 2>();  // north and east
  static constexpr int kSpeed = state_index<MovingGround, 2, 2>();

  explicit MovingGround(const Setup& setup, const MovingGroundOptions& options = {})
      : CameraSource(setup), options_(options) {}

  /// Takes a pose on the Earth to one against the ground.
  static void shift(const Moment& at, CameraPose& pose) {
    const Eigen::Matrix<double, 3, 2> level_e = at.R_e_n.leftCols<2>();
    pose.T_e_c.t -= level_e * (at.x.additive.segment<2>(kShift) - at.age_s * at.x.additive.segment<2>(kSpeed));
    pose.jacobian.block<3, 2>(3, kShift) = -level_e;
    pose.jacobian.block<3, 2>(3, kSpeed) = at.age_s * level_e;
  }

  void declare(Prior& prior) const override {
    for (int axis = 0; axis < 2; ++axis) prior.states[kShift + axis].rate = kSpeed + axis;
    prior.failures.push_back(
        {.fault = Fault::kMovingGround, .index = kSpeed, .axes = 2, .options = options_.motion, .passes = true});
  }

 private:
  MovingGroundOptions options_;
};

}  // namespace godwit::tight
