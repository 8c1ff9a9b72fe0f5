#include "tight/source.hpp"
#include "tight/sources/gnss/origin.hpp"

namespace godwit::tight {

Context::Context(const Sources& sources, const Setup& setup, const Prior& prior, const CoreOptions& options)
    : monitor(prior.failures, options.monitor),
      filter(setup.config.imu, setup.start, prior, options.filter, monitor.supposed_steps()),
      history(filter.motion()),
      air(setup.config.baro, setup.config.airspeed, options.air),
      output(options.output),
      watch(setup.start, options.watch),
      worst_drift(filter.state().T_e_b.t, Origin(setup.start, std::nullopt).first_error_m(), options.drift),
      front_end(setup.config.camera ? std::make_unique<FrontEnd>(setup.config) : nullptr),
      sources_(sources) {}

void Context::fuse_pending() {
  filter.propagate();
  filter.observe_together([this] { broadcast(sources_, &Source::fuse, filter); });
  filter.inject_error();
}

void Context::announce(const Event& event) { broadcast(sources_, &Source::on_event, event, *this); }

void Context::calibrate(Config& config, CalibrationSigmas& sigmas) const {
  broadcast(sources_, &Source::calibrate, filter, config, sigmas);
}

void Context::reset_heading(const State& x, const Eigen::Vector3d& attitude_variance) {
  constexpr double kMisledS = 2;  // for about so long the wrong velocity has moved the position
  const double moved_m2ps2 = (x.velocity_e - filter.state().velocity_e).squaredNorm();
  State next = x;
  for (int axis = 0; axis < 3; ++axis) next.accel_bias_b[axis] = filter.model(kAccelBias + axis).value;
  filter.replace(next);
  for (int axis = 0; axis < 3; ++axis) {
    filter.reinitialise(kAttitude + axis, 0);
    filter.reinitialise(kVelocity + axis, 1);
    filter.reinitialise(kGyroBias + axis, square(filter.sigma(kGyroBias + axis)) + square(2e-3));
    filter.reinitialise(kAccelBias + axis, square(filter.model(kAccelBias + axis).sigma));
  }
  filter.inflate(kAttitude, attitude_variance);
  filter.detach(kPosition, 3);
  filter.inflate(kPosition, Eigen::Vector3d::Constant(4 + moved_m2ps2 * square(kMisledS)));
  monitor.begin_anew();
  announce({Event::Kind::kHeadingReset});
  announce({Event::Kind::kJumped});
}

}  // namespace godwit::tight
