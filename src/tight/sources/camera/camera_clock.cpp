#include "tight/sources/camera/camera_clock.hpp"

namespace godwit::tight {

CameraClock::CameraClock(const Setup& setup, const CameraClockOptions& options)
    : CameraSource(setup),
      options_(options),
      search_(camera().delay_s, options.search),
      turns_(setup.start.imu.time, options.turns) {}

void CameraClock::declare(Prior& prior) const {
  const bool is_trusted = camera().delay_sigma_s == 0;
  prior.states[kDelay] = {
      .value = camera().delay_s, .sigma = camera().delay_sigma_s, .random_walk = is_trusted ? 0 : options_.delay_walk};
  prior.states[kDrift] = {.value = camera().clock_drift, .sigma = is_trusted ? 0 : camera().clock_drift_sigma};
  if (is_trusted) return;
  // A new rate from now on leaves the present delay as it is.
  const auto keep_delay = [this](const State& /*x*/, FailureMode::Direction& direction) {
    direction(0, kDelay) = -elapsed_s_;
  };
  prior.failures.push_back({Fault::kCameraClockDrift, kDrift, 1, options_.drift, 1e6, false, keep_delay});
  prior.failures.push_back({Fault::kCameraClockJump, kDelay, 1, options_.jump, 1e3});
}

void CameraClock::add(const CameraSample& sample, Context& context) {
  if (context.front_end->tracked_stamp == sample.time) {
    if (!context.front_end->is_delay_known) search_delay(sample.time, context);
    watch_turns(sample.time, context);
  } else {
    search_.break_chain();
    turns_.break_chain();
  }
}

void CameraClock::search_delay(Time stamp, Context& context) {
  FrontEnd& front = *context.front_end;
  const State& x = context.filter.state();
  search_.add(stamp, front.odometry.fit().T_m_c.R * x.R_b_c.transpose(), context.history, context.now());
  const std::optional<double> found_s = search_.delay_s();
  if (!found_s) return;
  front.is_delay_known = true;
  const double miss_s = *found_s - delay_s(x, front.elapsed_s(stamp));
  if (std::abs(miss_s) >= options_.found_delay_sigma_s) shift_delay(miss_s, context);
}

void CameraClock::watch_turns(Time stamp, Context& context) {
  if (context.gyro_lost_at && to_seconds(context.now() - *context.gyro_lost_at) < MotionHistory::kSpanS)
    return turns_.begin_anew();
  FrontEnd& front = *context.front_end;
  const State& x = context.filter.state();
  const Motion then = context.motion_at(front.exposure_time(stamp, x));
  turns_.add(then.time, front.odometry.fit().T_m_c * Pose{x.R_b_c.transpose()},
             then.R_n_b.row(2).transpose() / front.odometry.height());
  front.is_stabilised = turns_.is_stabilised();
  if (front.is_stabilised) {
    context.watch.faults.note(Fault::kStabilisedPicture, context.now(), 100 * turns_.rocking_share());
    front.clones.clear();
  }
  const std::optional<double> jump_s = turns_.take_jump_s();
  if (!jump_s || camera().delay_sigma_s == 0) return;
  // Until tracks have been fused with it, the delay was only unknown.
  if (context.filter.sigma(kDelay) < std::min(options_.found_delay_sigma_s, camera().delay_sigma_s) / 2 ||
      context.situation.has_vision_settled)
    context.watch.faults.note(Fault::kCameraClockJump, context.now(), 1e3 * *jump_s);
  front.is_delay_known = true;
  shift_delay(*jump_s, context);
}

void CameraClock::shift_delay(double miss_s, Context& context) {
  context.fuse_pending();
  context.filter.replace(kDelay, context.filter.state().additive[kDelay] + miss_s);
  context.filter.reinitialise(kDelay, square(options_.found_delay_sigma_s));
  context.front_end->clones.clear();
  turns_.begin_anew();
}

void CameraClock::on_tick(const Tick& /*tick*/, Context& context) {
  const FrontEnd& front = *context.front_end;
  elapsed_s_ = front.last_stamp ? front.elapsed_s(*front.last_stamp) : 0;
  context.situation.health.camera_delay_s = delay_s(context.filter.state(), elapsed_s_);
}

}  // namespace godwit::tight
