#include "tight/sources/tracks/tracks.hpp"

#include <utility>

#include "tight/sources/camera/moving_ground.hpp"

namespace godwit::tight {

Tracks::Tracks(const Setup& setup, const TracksOptions& options)
    : CameraSource(setup),
      options_(options),
      state_(options.longest_timing),
      fusion_(options.fusion),
      shake_(options.shake),
      tracked_(options.timeout_s) {}

Outcome Tracks::add(const CameraSample& sample, Context& context) {
  FrontEnd& front = *context.front_end;
  front.first_stamp = front.first_stamp.value_or(sample.time);
  fuse_when_cloned(context);
  const Outcome outcome = track(sample, context);
  front.last_stamp = sample.time;
  context.situation.health.tracked_points = front.odometry.fit().inliers;
  context.situation.health.vision_restarts = front.odometry.restarts();
  publish(context);
  return outcome;
}

Outcome Tracks::track(const CameraSample& sample, Context& context) {
  FrontEnd& front = *context.front_end;
  const Time now = context.now();
  const State& x = context.filter.state();
  const Motion then = context.motion_at(front.exposure_time(sample.time, x));
  FrameGuess guess = frame_guess(context.history, then, {x.R_b_c, camera().position_b});
  guess.may_steady = fusion_.has_settled() &&
                     front.delay_variance_s2(sample.time, context.filter) < square(options_.steadying_delay_sigma_s);
  if (fusion_.has_settled()) guess.sigmas = reckoning_sigmas(sample.time, context);
  const Tracking tracking = front.odometry.track(sample.content, guess);
  if (outcome_of(tracking) != Outcome::kUsed) {
    if (state_.phase() == VisionPhase::kAcquiring && front.odometry.has_seeds())
      acquiring_m_ += then.velocity_n.norm() * to_seconds(sample.time - front.last_stamp.value_or(sample.time));
    if (state_.phase() == VisionPhase::kFusing && (!front.odometry.has_scene() || !tracked_.is_live(now))) {
      if (const std::optional<bool> is_accepted = fusion_.fuse_open_tracks(context)) state_.tracks_judged(*is_accepted);
      state_.tracks_closed();
    }
    return outcome_of(tracking);
  }

  tracked_.mark(now);
  front.tracked_stamp = sample.time;
  state_.frame_tracked(now, front.is_delay_known);
  if (front.is_stabilised) return Outcome::kRejected;
  if (tracking == Tracking::kKeyframe && state_.clones_keyframes()) {
    state_.keyframe_made(sample.time);
    front.keyframe_at = now;
    clone_when_due(context);
  }
  return state_.verdict();
}

ReckoningSigmas Tracks::reckoning_sigmas(Time stamp, const Context& context) const {
  const Msckf& filter = context.filter;
  const State& x = filter.state();
  const Eigen::Matrix3d R_c_e = (x.T_e_b.R * x.R_b_c).transpose();
  Eigen::Matrix<double, 3, kSize> by_state = Eigen::Matrix<double, 3, kSize>::Zero();
  by_state.middleCols<3>(kVelocity) = R_c_e;
  by_state.middleCols<3>(kAttitude) = R_c_e * skew(x.velocity_e);
  by_state.middleCols<3>(kMount) = by_state.middleCols<3>(kAttitude) * x.T_e_b.R;
  const double timing_s2 = context.front_end->delay_variance_s2(stamp, filter) + square(shake_.jitter_s());
  return {std::sqrt(square(shake_.flex_rad()) + timing_s2 * filter.motion().rate_b.squaredNorm()),
          filter.sigmas<3>(kGyroBias).maxCoeff(),
          std::hypot(filter.sigmas<3>(kMount).maxCoeff(), filter.sigmas<6>(kGyroGain).maxCoeff()),
          filter.covariance_of(by_state) + square(unfelt_mps_) * Eigen::Matrix3d::Identity()};
}

void Tracks::add(const ImuSample& /*sample*/, Context& context) {
  clone_when_due(context);
  fuse_when_cloned(context);
  publish(context);
}

void Tracks::clone_when_due(Context& context) {
  if (state_.keyframe() != KeyframeStage::kAwaitingImu) return;
  FrontEnd& front = *context.front_end;
  const Time exposure = front.exposure_time(state_.keyframe_stamp(), context.filter.state());
  if (exposure > context.now() + options_.longest_extrapolation) return;
  if (context.now() - exposure > options_.longest_steadying) front.odometry.end_steadying();
  if (front.odometry.is_steadying()) return;
  if (!front.odometry.has_scene() || front.odometry.gate().is_undecided() || front.is_ground_left_out)
    return state_.keyframe_abandoned();
  context.fuse_pending();
  clone(context);
  state_.keyframe_cloned();
}

void Tracks::clone(Context& context) {
  FrontEnd& front = *context.front_end;
  Msckf& filter = context.filter;
  const Scene& scene = front.odometry.scene();
  const Time stamp = state_.keyframe_stamp();
  Motion then = context.motion_at(front.exposure_time(stamp, filter.state()));
  if (const Keyframe& keyframe = scene.keyframe(scene.newest()); keyframe.frames > 1) {
    const Eigen::Matrix3d& R_b_c = filter.state().R_b_c;
    then.R_n_b *= R_b_c * keyframe.R_first_c * R_b_c.transpose();
    then.rate_b = R_b_c * keyframe.motion.rate_c;
  }
  CameraPose pose = FrontEnd::predict(context.moment(then), camera().position_b, front.elapsed_s(stamp));
  const Eigen::Matrix<double, 3, kSize> attitude_jacobian = pose.jacobian.topRows<3>();
  const double second_order_rad = options_.second_order_share * filter.covariance_of(attitude_jacobian).trace() +
                                  options_.angular_acceleration_radps2 * front.delay_variance_s2(stamp, filter);
  pose.own_covariance.diagonal() << Eigen::Vector3d::Constant(square(second_order_rad)),
      Eigen::Vector3d::Constant(square(options_.lever_sigma_m));
  MovingGround::shift(context.moment(then), pose);
  shake_.add_to(pose, filter);
  filter.clone(CloneWindow::slot_of(scene.newest()), pose);
  front.clones.add(scene.newest());
}

void Tracks::fuse_when_cloned(Context& context) {
  if (state_.keyframe() != KeyframeStage::kCloned) return;
  if (const std::optional<bool> is_accepted = fusion_.fuse_at_keyframe(context)) state_.tracks_judged(*is_accepted);
  state_.keyframe_fused();
  ++context.front_end->fused_keyframes;
}

void Tracks::publish(Context& context) const {
  Situation& situation = context.situation;
  situation.is_tracking = tracked_.is_live(context.now());
  const bool is_usable = situation.is_tracking && !context.front_end->is_stabilised;
  situation.has_vision = is_usable && state_.verdict() == Outcome::kUsed && !situation.is_ground_moving &&
                         !context.front_end->odometry.gate().is_undecided();
  situation.has_vision_settled = fusion_.has_settled();
  context.set_at_odds<Tracks>(is_usable && state_.verdict() == Outcome::kRejected);
  situation.health.vision = verdict(context);
}

CameraVerdict Tracks::verdict(const Context& context) const {
  using enum CameraVerdict;
  const Situation& situation = context.situation;
  if (situation.has_vision && situation.has_vision_settled) return kWorking;
  if (context.front_end->odometry.is_blank()) return kBlank;
  if (!situation.is_tracking) return kUntracked;
  if (context.front_end->is_stabilised) return kStabilised;
  if (situation.is_ground_moving) return kMovingGround;
  return state_.verdict() == Outcome::kRejected ? kDisagrees : kSettling;
}

void Tracks::on_tick(const Tick& tick, Context& context) {
  const Odometry& odometry = context.front_end->odometry;
  const bool sees_ground = context.front_end->last_stamp && !odometry.is_blank() &&
                           context.now() - *context.front_end->last_stamp < options_.longest_steadying;
  if (sees_ground && blind_s_ > options_.usual_blind_s && !tick.is_velocity_measured) {
    const double odds = std::min(options_.blind_odds_hz * (blind_s_ - options_.usual_blind_s), 1.0);
    context.monitor.suspect_since(Fault::kWindChange, context.now() - from_seconds(blind_s_), odds);
    context.monitor.suspect(Fault::kWindChange, odds);
  }
  blind_s_ = sees_ground ? 0 : blind_s_ + tick.dt_s;
  unfelt_mps_ += (blind_s_ > options_.usual_blind_s ? options_.blind_unfelt_mps2 : options_.unfelt_mps2) * tick.dt_s;
  const bool is_new = std::exchange(accepted_before_, state_.accepted()) != state_.accepted();
  if (is_new && context.situation.has_vision) unfelt_mps_ /= 2;
  if (context.situation.has_gnss) unfelt_mps_ = 0;

  const bool is_unused = (state_.phase() == VisionPhase::kAcquiring && acquiring_m_ > options_.longest_start_m) ||
                         state_.refused() > state_.accepted() + options_.most_surplus_refusals;
  unused_since_ = is_unused ? std::optional(unused_since_.value_or(context.now())) : std::nullopt;
  context.watch.faults.hold(Fault::kCameraDisagrees, unused_since_);
}

}  // namespace godwit::tight
