#include "tight/sources/tracks/tracks.hpp"

#include <cmath>
#include <utility>

#include "tight/sources/camera/camera_clock.hpp"
#include "tight/sources/camera/camera_shake.hpp"
#include "tight/sources/camera/moving_ground.hpp"
#include "tight/sources/camera/readout.hpp"
#include "tight/sources/camera/track_slip.hpp"

namespace godwit::tight {

Tracks::Tracks(const Setup& setup, const TracksOptions& options)
    : CameraSource(setup),
      options_(options),
      state_(options.longest_timing),
      odometry_(camera().lens, camera().readout_s, odometry_options(setup.config.tuning)),
      turns_(setup.start.imu.time, options.turns),
      jello_(options.jello),
      constraint_(options.constraint),
      update_(options.update),
      tracked_(options.timeout_s) {
  if (camera().delay_sigma_s > 0) delay_search_.emplace(camera().delay_s, options.delay_search);
}

CameraPose Tracks::predict(const Moment& at, const Eigen::Vector3d& camera_position_b, double elapsed_s) {
  const Eigen::Matrix3d R_e_n = ned_axes(at.then.position);
  const Eigen::Matrix3d R_e_b = R_e_n * at.then.R_n_b;
  const Eigen::Vector3d lever_e = R_e_b * camera_position_b;
  const Eigen::Vector3d rate_e = R_e_b * at.then.rate_b;
  CameraPose pose{.T_e_c = {R_e_b * at.x.R_b_c, to_ecef(at.then.position) + lever_e}};
  pose.jacobian.block<3, 3>(0, kAttitude).setIdentity();
  pose.jacobian.block<3, 3>(0, kGyroBias) = at.age_s * R_e_b;
  pose.jacobian.block<3, 3>(0, kMount) = R_e_b;
  pose.jacobian.block<3, 3>(3, kPosition).setIdentity();
  pose.jacobian.block<3, 3>(3, kVelocity) = -at.age_s * Eigen::Matrix3d::Identity();
  pose.jacobian.block<3, 3>(3, kAttitude) = -skew(lever_e);
  pose.jacobian.col(CameraClock::kDelay) << -rate_e, -R_e_n * at.then.velocity_n - rate_e.cross(lever_e);
  pose.jacobian.col(CameraClock::kDrift) = elapsed_s * pose.jacobian.col(CameraClock::kDelay);
  return pose;
}

Time Tracks::exposure_time(Time stamp, const State& x) const {
  return stamp - from_seconds(CameraClock::delay_s(x, elapsed_s(stamp)));
}

double Tracks::delay_variance_s2(Time stamp, const Msckf& filter) const {
  return filter.covariance_of(CameraClock::delay_jacobian(elapsed_s(stamp))).value();
}

CameraPose Tracks::camera_pose(Time stamp, const Context& context) const {
  const Motion then = context.motion_at(exposure_time(stamp, context.filter.state()));
  return predict(context.moment(then), camera().position_b, elapsed_s(stamp));
}

Outcome Tracks::add(const CameraSample& sample, Context& context) {
  if (!last_stamp_) first_stamp_ = sample.time;
  fuse_when_cloned(context);
  const State& x = context.filter.state();
  const Motion then = context.motion_at(exposure_time(sample.time, x));
  FrameGuess guess = frame_guess(context.history, then, {x.R_b_c, camera().position_b});
  guess.may_steady =
      has_settled() && delay_variance_s2(sample.time, context.filter) < square(options_.steadying_delay_sigma_s);
  const Tracking tracking = odometry_.track(sample.content, guess);
  const Time now = context.now();
  const double dt_s = to_seconds(sample.time - last_stamp_.value_or(sample.time));
  last_stamp_ = sample.time;

  if (outcome_of(tracking) != Outcome::kUsed) {
    if (delay_search_) delay_search_->break_chain();
    turns_.break_chain();
    if (state_.phase() == VisionPhase::kAcquiring && odometry_.has_seeds())
      acquiring_m_ += then.velocity_n.norm() * dt_s;
    if (state_.phase() == VisionPhase::kFusing && (!odometry_.has_scene() || !is_tracking(now))) {
      gather_tracks(true, context);
      state_.tracks_closed();
    }
    return outcome_of(tracking);
  }

  tracked_.mark(now);
  tracked_stamp_ = sample.time;
  if (delay_search_) search_delay(sample.time, context);
  state_.frame_tracked(now, !delay_search_);
  watch_turns(then, context);
  if (turns_.is_stabilised()) return Outcome::kRejected;
  if (tracking == Tracking::kKeyframe && state_.clones_keyframes()) {
    state_.keyframe_made(sample.time);
    broadcast(context.sources, &Source::on_keyframe, context);
    clone_when_due(context);
  }
  return state_.verdict();
}

void Tracks::search_delay(Time stamp, Context& context) {
  const State& x = context.filter.state();
  delay_search_->add(stamp, odometry_.fit().T_m_c.R * x.R_b_c.transpose(), context.history, context.now());
  const std::optional<double> delay_s = delay_search_->delay_s();
  if (!delay_s) return;
  delay_search_.reset();
  const double miss_s = *delay_s - CameraClock::delay_s(x, elapsed_s(stamp));
  if (std::abs(miss_s) >= options_.found_delay_sigma_s) shift_delay(miss_s, context);
}

void Tracks::watch_turns(const Motion& then, Context& context) {
  if (context.gyro_lost_at && to_seconds(context.now() - *context.gyro_lost_at) < MotionHistory::kSpanS)
    return turns_.begin_anew();
  turns_.add(then.time, odometry_.fit().T_m_c * Pose{context.filter.state().R_b_c.transpose()},
             then.R_n_b.row(2).transpose() / odometry_.height());
  if (turns_.is_stabilised()) {
    context.watch.faults.note(Fault::kStabilisedPicture, context.now(), 100 * turns_.rocking_share());
    clones_.clear();
  }
  const std::optional<double> jump_s = turns_.take_jump_s();
  if (!jump_s || camera().delay_sigma_s == 0) return;
  // Until tracks have been fused with it, the delay was only unknown.
  if (state_.accepted() > options_.most_surplus_refusals) {
    context.watch.faults.note(Fault::kCameraClockJump, context.now(), 1e3 * *jump_s);
  }
  delay_search_.reset();
  shift_delay(*jump_s, context);
}

void Tracks::shift_delay(double miss_s, Context& context) {
  context.fuse_pending();
  context.filter.replace(CameraClock::kDelay, context.filter.state().additive[CameraClock::kDelay] + miss_s);
  context.filter.reinitialise(CameraClock::kDelay, square(options_.found_delay_sigma_s));
  clones_.clear();
  turns_.begin_anew();
}

void Tracks::before_imu(const ImuSample& sample, Context& context) {
  if (sample.time - context.now() > options_.longest_imu_gap) clones_.clear();
}

void Tracks::after_imu(Context& context) {
  turns_.add(context.filter.motion());
  clone_when_due(context);
  fuse_when_cloned(context);
}

void Tracks::clone_when_due(Context& context) {
  if (state_.keyframe() != KeyframeStage::kAwaitingImu) return;
  const Time exposure = exposure_time(state_.keyframe_stamp(), context.filter.state());
  if (exposure > context.now() + options_.longest_extrapolation) return;
  if (context.now() - exposure > options_.longest_steadying) odometry_.end_steadying();
  if (odometry_.is_steadying()) return;
  if (!odometry_.has_scene()) return state_.keyframe_abandoned();
  context.fuse_pending();
  clone(context);
  clones_.add(odometry_.scene().newest());
  state_.keyframe_cloned();
}

void Tracks::clone(Context& context) const {
  Msckf& filter = context.filter;
  Motion then = context.motion_at(exposure_time(state_.keyframe_stamp(), filter.state()));
  if (const Keyframe& keyframe = odometry_.scene().keyframe(odometry_.scene().newest()); keyframe.frames > 1) {
    const Eigen::Matrix3d& R_b_c = filter.state().R_b_c;
    then.R_n_b *= R_b_c * keyframe.R_first_c * R_b_c.transpose();
    then.rate_b = R_b_c * keyframe.motion.rate_c;
  }
  CameraPose pose = predict(context.moment(then), camera().position_b, elapsed_s(state_.keyframe_stamp()));
  const Eigen::Matrix<double, 3, kSize> attitude_jacobian = pose.jacobian.topRows<3>();
  const double second_order_rad =
      options_.second_order_share * filter.covariance_of(attitude_jacobian).trace() +
      options_.angular_acceleration_radps2 * delay_variance_s2(state_.keyframe_stamp(), filter);
  pose.own_covariance.diagonal() << Eigen::Vector3d::Constant(square(second_order_rad)),
      Eigen::Vector3d::Constant(square(options_.lever_sigma_m));
  MovingGround::shift(context.moment(then), pose);
  context.find<CameraShake>()->add_to(pose, filter);
  filter.clone(CloneWindow::slot_of(odometry_.scene().newest()), pose);
}

void Tracks::fuse_when_cloned(Context& context) {
  if (state_.keyframe() != KeyframeStage::kCloned) return;
  jello_.find(odometry_.camera(), odometry_.scene(), odometry_.residual_variance());
  gather_tracks(false, context);
  state_.keyframe_fused();
  follow_lens(context);
  broadcast(context.sources, &Source::on_clone, context);
}

void Tracks::gather_tracks(bool is_ending, Context& context) {
  // A lens that is far from known bends the scene, and the linear model with it: the narrower, the further.
  const LensMatrix covariance =
      context.filter.covariance().block<kLensStates, kLensStates>(kFirstLensState, kFirstLensState);
  const double reach_px = corner_px(odometry_.camera().lens());
  const double narrowness =
      std::max(square(options_.usual_corner_tangent * odometry_.camera().focal_px() / reach_px), 1.0);
  const double second_order_px =
      options_.lens_second_order * narrowness * edge_metric().cwiseProduct(covariance).sum() / reach_px;
  CameraBelief belief{odometry_.camera(), lens_,
                      square(second_order_px / odometry_.options().tracking.typical_sigma_px)};
  // Until the shutter is known to roll, wobbles would only hide the errors of the lens.
  if (std::abs(odometry_.camera().readout_s()) > options_.rolling_sigmas * context.filter.sigma(Readout::kState))
    belief.wobble = jello_.prior();
  if (!constraint_.gather(odometry_.scene(), belief, clones_, is_ending)) return;
  context.fuse_pending();
  const Eigen::Vector3d before_e = context.filter.state().T_e_b.t;
  state_.tracks_judged(update_.apply(constraint_, context.filter, has_settled()));
  context.output.note_correction(context.filter.state().T_e_b.t - before_e);
  if (has_settled()) return;
  const bool is_calm = state_.verdict() == Outcome::kUsed && update_.velocity_chi2() < options_.calm_chi2;
  calm_updates_ = is_calm ? calm_updates_ + 1 : 0;
}

LensMatrix Tracks::edge_metric() const {
  const Scene& scene = odometry_.scene();
  return edge_metric_px2(odometry_.camera(), scene.keyframe(scene.newest()).motion, odometry_.height());
}

void Tracks::follow_lens(const Context& context) {
  LensVector learned = lens_states(context.filter.state());
  learned.segment<2>(TrackSlip::kState - kFirstLensState).setZero();  // no model of a lens has it
  if ((learned - lens_).dot(edge_metric() * (learned - lens_)) < square(options_.stale_lens_px)) return;
  Config config{.camera = camera()};
  CalibrationSigmas sigmas;
  broadcast(context.sources, &Source::calibrate, context.filter, config, sigmas);
  odometry_.recalibrate(CameraModel(working_lens(config.camera->lens), config.camera->readout_s));
  lens_ = learned;
}

void Tracks::describe(const Context& context, Estimate& estimate, Eigen::Matrix3d& /*position_covariance_n*/) const {
  if (is_live(context.now())) estimate.aiding = std::max(estimate.aiding, Aiding::kVision);
}

void Tracks::report(const Context& context, Health& health) const {
  health.camera_delay_s = CameraClock::delay_s(context.filter.state(), elapsed_s(last_stamp_.value_or(first_stamp_)));
  health.tracked_points = odometry_.fit().inliers;
  health.vision_restarts = odometry_.restarts();
}

double Tracks::lateness_s(const State& x) const {
  const double since_s = elapsed_s(last_stamp_.value_or(first_stamp_));
  return CameraClock::delay_s(x, since_s) - camera().delay_s - camera().clock_drift * since_s;
}

void Tracks::on_tick(const Tick& /*tick*/, Context& context) {
  is_ground_moving_ = context.monitor.is_failing(Fault::kMovingGround);
  const auto mark = [&](std::optional<Time>& since, bool holds) {
    since = holds ? std::optional(since.value_or(context.now())) : std::nullopt;
  };
  mark(unused_since_, (state_.phase() == VisionPhase::kAcquiring && acquiring_m_ > options_.longest_start_m) ||
                          state_.refused() > state_.accepted() + options_.most_surplus_refusals);
  const double late_s = lateness_s(context.filter.state());
  mark(late_since_, std::abs(late_s) > options_.notable_delay_s);
}

void Tracks::warn(const Context& context, FaultLog& faults) const {
  if (unused_since_) faults.note(Fault::kCameraDisagrees, *unused_since_);
  const double late_s = lateness_s(context.filter.state());
  if (late_since_) faults.note(late_s > 0 ? Fault::kCameraLate : Fault::kCameraEarly, *late_since_, 1e3 * late_s);
}

bool Tracks::is_at_odds(const Context& context) const {
  return is_tracking(context.now()) && state_.verdict() == Outcome::kRejected && !turns_.is_stabilised();
}

}  // namespace godwit::tight
