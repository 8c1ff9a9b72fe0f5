#include "tight/sources/tracks/tracks.hpp"

#include <cmath>
#include <utility>

#include "odometry/frame_guess.hpp"
#include "tight/sources/camera/camera_delay.hpp"
#include "tight/sources/gnss/gnss.hpp"

namespace godwit::tight {

Tracks::Tracks(const Setup& setup, const TracksOptions& options)
    : CameraSource(setup),
      options_(options),
      state_(options.longest_timing),
      odometry_(camera().lens, options.odometry),
      constraint_(options.constraint),
      update_(options.update),
      tracked_(options.timeout_s) {
  if (camera().delay_sigma_s > 0) delay_search_.emplace(camera().delay_s, options.delay_search);
}

CameraPose Tracks::predict(const Moment& at, const Eigen::Vector3d& camera_position_b) {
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
  pose.jacobian.col(CameraDelay::kState) << -rate_e, -R_e_n * at.then.velocity_n - rate_e.cross(lever_e);
  return pose;
}

Outcome Tracks::add(const ImageSample& sample, Context& context) {
  fuse_when_cloned(context);
  const State& x = context.filter().state();
  const Motion then = context.bank.main().motion_at(context.history, CameraDelay::exposure_time(sample.time, x));
  const Tracking tracking =
      odometry_.track(view_of(sample), frame_guess(context.history, then, {x.R_b_c, camera().position_b}));
  const Time now = context.now();
  const double dt_s = to_seconds(sample.time - last_stamp_.value_or(sample.time));
  last_stamp_ = sample.time;

  if (outcome_of(tracking) != Outcome::kUsed) {
    if (delay_search_) delay_search_->break_chain();
    if (state_.phase() == VisionPhase::kAcquiring && odometry_.has_seeds())
      acquiring_m_ += then.velocity_n.norm() * dt_s;
    if (state_.phase() == VisionPhase::kFusing && (!odometry_.has_scene() || !is_tracking(now))) {
      gather_tracks(true, context);
      state_.tracks_closed();
    }
    return outcome_of(tracking);
  }

  tracked_.mark(now);
  if (delay_search_) search_delay(sample.time, context);
  state_.frame_tracked(now, !delay_search_);
  if (tracking == Tracking::kKeyframe && state_.clones_keyframes()) {
    state_.keyframe_made(sample.time);
    broadcast(context.sources, &Source::on_keyframe, context);
    clone_when_due(context);
  }
  return state_.verdict();
}

void Tracks::search_delay(Time stamp, Context& context) {
  const State& x = context.filter().state();
  delay_search_->add(stamp, odometry_.fit().T_m_c.R * x.R_b_c.transpose(), context.history, context.now());
  const std::optional<double> delay_s = delay_search_->delay_s();
  if (!delay_s) return;
  delay_search_.reset();
  if (std::abs(*delay_s - x.additive[CameraDelay::kState]) < options_.found_delay_sigma_s) return;
  context.bank.for_each([&](Solution& solution) {
    solution.fuse_pending();
    solution.filter().replace(CameraDelay::kState, *delay_s);
    solution.filter().reinitialise(CameraDelay::kState, square(options_.found_delay_sigma_s));
  });
  clones_.clear();
}

void Tracks::before_imu(const ImuSample& sample, Context& context) {
  if (sample.time - context.now() > options_.longest_imu_gap) clones_.clear();
}

void Tracks::after_imu(Context& context) {
  clone_when_due(context);
  fuse_when_cloned(context);
  context.bank.for_each([&](Solution& solution) {
    if (context.now() >= fused_at_ + options_.subfilter_spacing) fuse_due_tracks(solution);
  });
}

void Tracks::clone_when_due(Context& context) {
  if (state_.keyframe() != KeyframeStage::kAwaitingImu) return;
  const Time exposure = CameraDelay::exposure_time(state_.keyframe_stamp(), context.filter().state());
  if (exposure > context.now() + options_.longest_extrapolation) return;
  if (!odometry_.has_scene()) return state_.keyframe_abandoned();
  context.bank.for_each([&](Solution& solution) {
    fuse_due_tracks(solution);  // they may need the clone that is about to be replaced
    solution.fuse_pending();
    clone(context.history, solution);
  });
  clones_.add(odometry_.scene().newest());
  state_.keyframe_cloned();
}

void Tracks::clone(const MotionHistory& history, Solution& solution) const {
  Msckf& filter = solution.filter();
  const Motion then = solution.motion_at(history, CameraDelay::exposure_time(state_.keyframe_stamp(), filter.state()));
  const CameraPose pose = predict(solution.moment(then), camera().position_b);
  const Eigen::Matrix<double, 3, kSize> attitude_jacobian = pose.jacobian.topRows<3>();
  const double second_order_rad =
      options_.second_order_share * filter.covariance_of(attitude_jacobian).trace() +
      options_.angular_acceleration_radps2 * filter.covariance()(CameraDelay::kState, CameraDelay::kState);
  filter.clone(CloneWindow::slot_of(odometry_.scene().newest()), pose,
               options_.flex_rad + options_.stamp_jitter_s * then.rate_b.norm() + second_order_rad,
               options_.lever_sigma_m + options_.stamp_jitter_s * then.velocity_n.norm());
}

void Tracks::fuse_when_cloned(Context& context) {
  if (state_.keyframe() != KeyframeStage::kCloned) return;
  gather_tracks(false, context);
  state_.keyframe_fused();
  broadcast(context.sources, &Source::on_clone, context);
}

void Tracks::gather_tracks(bool is_ending, Context& context) {
  context.bank.for_each([&](Solution& solution) { fuse_due_tracks(solution); });
  if (!constraint_.gather(odometry_.scene(), odometry_.camera(), clones_, is_ending, odometry_.residual_variance()))
    return;
  context.bank.for_each([](Solution& solution) { solution.record<Tracks>().is_due = true; });
  context.bank.main().fuse_pending();
  const Eigen::Vector3d before_e = context.filter().state().T_e_b.t;
  state_.tracks_judged(fuse_due_tracks(context.bank.main()));
  context.output.note_correction(context.filter().state().T_e_b.t - before_e);
}

bool Tracks::fuse_due_tracks(Solution& solution) {
  TrackRecord& record = solution.record<Tracks>();
  if (!std::exchange(record.is_due, false)) return false;
  fused_at_ = solution.filter().motion().time;
  solution.fuse_pending();
  return update_.apply(constraint_, solution.filter(), record);
}

void Tracks::describe(const Context& context, Estimate& estimate, Eigen::Matrix3d& position_covariance_n) const {
  if (is_live(context.now())) estimate.aiding = std::max(estimate.aiding, Aiding::kVision);
  if (context.find<Gnss>()->is_live(context.now())) return;
  // Refused tracks may be the ones that are right.
  const Eigen::Vector3d disputed_n =
      context.filter().R_e_n().transpose() * context.bank.main().record<Tracks>().disputed_e;
  position_covariance_n += disputed_n * disputed_n.transpose();
}

void Tracks::report(const Context& /*context*/, Health& health) const {
  health.tracked_points = odometry_.fit().inliers;
  health.vision_restarts = odometry_.restarts();
}

void Tracks::warn(const Context& context, std::vector<std::string>& warnings) const {
  if ((state_.phase() == VisionPhase::kAcquiring && acquiring_m_ > options_.longest_start_m) ||
      state_.refused() > state_.accepted() + options_.most_surplus_refusals) {
    warnings.emplace_back(
        "The camera and the gyro disagree on how the aircraft moves, so vision was little used. Check that the mount "
        "turns camera axes into body axes and is not transposed, and that the camera's stamps are on the IMU's clock.");
  }
  const double late_s = context.filter().state().additive[CameraDelay::kState] - camera().delay_s;
  if (std::abs(late_s) > options_.notable_delay_s) {
    warnings.push_back("Frames are stamped " + std::to_string(std::lround(1000 * std::abs(late_s))) + " ms " +
                       (late_s > 0 ? "later" : "earlier") +
                       " than configured. That was compensated; the calibration gives camera.delay_s.");
  }
}

}  // namespace godwit::tight
