#pragma once

#include "tight/sources/camera/camera_source.hpp"

namespace godwit::tight {

struct MovingGroundOptions {
  /// When the odometry drops this share of a keyframe's points as moving, slower ones may have passed.
  double suspect_share = 0.2;
  /// Keyframes that lose more than half count up, and others down. At this count the user is told, and the ground is
  /// still again at zero.
  int notable_keyframes = 6;
  /// Ground that the monitor has found to move is left out for this long, or until other ground comes into view.
  Time left_out = std::chrono::seconds(12);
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
        {.fault = Fault::kMovingGround, .index = kSpeed, .axes = 2, .options = options_.motion, .excludes = true});
  }

  void add(const CameraSample& sample, Context& context) {
    const Odometry& odometry = context.front_end->odometry;
    if (context.front_end->tracked_stamp != sample.time ||
        std::exchange(keyframe_, odometry.scene().newest()) == odometry.scene().newest())
      return;
    const bool has_two_layers = odometry.gate().moving_share() > options_.suspect_share;
    if (has_two_layers) context.monitor.suspect(Fault::kMovingGround);
    if (has_two_layers || std::exchange(scene_, odometry.scene().first()) != odometry.scene().first())
      found_at_.reset();
    moving_keyframes_ =
        std::clamp(moving_keyframes_ + (odometry.gate().moving_share() > 0.5 ? 1 : -1), 0, options_.notable_keyframes);
    if (moving_keyframes_ == options_.notable_keyframes) context.watch.faults.note(Fault::kMovingGround, context.now());
  }

  /// Such ground also changes its shape, so it is left out as soon as it is found, and not followed.
  void on_tick(const Tick& /*tick*/, Context& context) override {
    // After a start with no GNSS, a motion of the first ground in view cannot be told from an error of the wind.
    const Situation& situation = context.situation;
    if ((situation.has_gnss || situation.has_vision_settled) && !std::exchange(knows_velocity_, true))
      context.monitor.forget(Fault::kMovingGround);
    if (context.monitor.is_failing(Fault::kMovingGround)) {
      context.monitor.dismiss(Fault::kMovingGround, context.filter);
      context.front_end->clones.clear();
      context.front_end->odometry.distrust_ground();
      found_at_ = context.now();
    }
    context.front_end->is_ground_left_out = found_at_ && context.now() - *found_at_ < options_.left_out;
    context.situation.is_ground_moving = context.front_end->is_ground_left_out || moving_keyframes_ > 0;
  }

 private:
  MovingGroundOptions options_;
  std::int64_t keyframe_ = -1;
  std::int64_t scene_ = -1;
  int moving_keyframes_ = 0;
  bool knows_velocity_ = false;
  std::optional<Time> found_at_;
};

}  // namespace godwit::tight
