#pragma once

#include "tight/sources/camera/camera_source.hpp"

namespace godwit::tight {

struct MovingGroundOptions {
  /// When the odometry drops this share of a keyframe's points as moving, slower ones may have passed.
  double suspect_share = 0.2;
  /// The user is told when it has dropped more than half, in so many keyframes more than it has not.
  int notable_keyframes = 6;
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

  void add(const CameraSample& sample, Context& context) {
    const Odometry& odometry = context.front_end->odometry;
    if (context.front_end->tracked_stamp != sample.time ||
        std::exchange(keyframe_, odometry.scene().newest()) == odometry.scene().newest())
      return;
    if (odometry.moving_share() > options_.suspect_share) context.monitor.suspect(Fault::kMovingGround);
    moving_keyframes_ = std::max(moving_keyframes_ + (odometry.moving_share() > 0.5 ? 1 : -1), 0);
    if (moving_keyframes_ >= options_.notable_keyframes) context.watch.faults.note(Fault::kMovingGround, context.now());
  }

 private:
  MovingGroundOptions options_;
  std::int64_t keyframe_ = -1;
  int moving_keyframes_ = 0;
};

}  // namespace godwit::tight
