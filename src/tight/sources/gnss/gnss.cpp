#include "tight/sources/gnss/gnss.hpp"

#include <cmath>

#include "tight/sources/tracks/tracks.hpp"

namespace godwit::tight {
namespace {

VisionSupport vision_support(const Context& context) {
  const Tracks* tracks = context.find<Tracks>();
  if (tracks == nullptr || !tracks->is_tracking(context.now())) return VisionSupport::kNone;
  // False fixes can pull the main solution until it refuses good tracks. A subfilter that still takes them must be
  // heard.
  const Solution* subfilter = context.bank.subfilter();
  if (!tracks->is_live(context.now()) && (subfilter == nullptr || subfilter->record<Tracks>().is_refused)) {
    return VisionSupport::kNone;
  }
  return context.bank.main().record<Tracks>().is_refused ? VisionSupport::kDisputed : VisionSupport::kFull;
}

}  // namespace

Gnss::Gnss(const Setup& setup, const GnssOptions& options)
    : options_(options),
      gnss_(setup.config.gnss),
      start_time_(setup.start.imu.time),
      starts_from_a_fix_(setup.start.fix_time.has_value()),
      monitor_(gnss_, setup.start.fix_time, options.monitor, options.fusion),
      heading_check_(options.heading) {}

void Gnss::declare(Prior& prior) const {
  const Uncertain3 offset_n{.sigma = gnss_.offset_sigma_m * Eigen::Vector3d(1, 1, options_.vertical_offset_factor)};
  prior.declare(GnssFusion::kOffset, offset_n, {.random_walk = gnss_.offset_random_walk});
  prior.states[GnssFusion::kDelay] = {.value = gnss_.delay_s, .sigma = gnss_.delay_sigma_s};
}

void Gnss::start(Solution& solution) const {
  solution.keep<Gnss>({});
  if (!starts_from_a_fix_) return;
  // The first position shares that fix's offset and its delay.
  Msckf& filter = solution.filter();
  Eigen::Matrix<double, 3, 4> by_gnss;
  by_gnss << -filter.R_e_n(), filter.state().velocity_e;
  filter.tie_position_to(GnssFusion::kOffset, by_gnss);
}

Outcome Gnss::add(const GnssSample& sample, Context& context) {
  const std::uint32_t resets = monitor_.resets();
  const VisionSupport vision = vision_support(context);
  const GnssMonitor::Verdict verdict = monitor_.judge(sample, context.history, vision, context.bank);
  if (monitor_.resets() != resets) context.output.release();
  if (verdict.is_forced) broadcast(context.sources, &Source::on_jump);
  if (verdict.outcome == Outcome::kUsed && vision == VisionSupport::kNone) {
    const std::optional<double> error_rad = heading_check_.lasting_error_rad(context.filter().motion(), context.air);
    if (error_rad) reset_heading(*error_rad, context);
  }
  return verdict.outcome;
}

void Gnss::reset_heading(double error_rad, Context& context) {
  context.bank.main().fuse_pending();
  Msckf& filter = context.bank.main().filter();
  State x = filter.state();
  x.T_e_b.R = so3_exp(-error_rad * filter.R_e_n().col(2)) * x.T_e_b.R;
  filter.replace(x);
  for (int axis = 0; axis < 3; ++axis) filter.reinitialise(kAttitude + axis, 0);
  filter.inflate(kAttitude, heading_check_.reset_variance_rad2());
  broadcast(context.sources, &Source::on_heading_reset, filter);
  broadcast(context.sources, &Source::on_jump);
  ++heading_resets_;
}

void Gnss::before_imu(const ImuSample& sample, Context& context) {
  if (monitor_.is_gone(sample.time)) context.bank.drop_subfilters();
}

void Gnss::describe(const Context& context, Estimate& estimate, Eigen::Matrix3d& /*position_covariance_n*/) const {
  if (is_live(context.now())) estimate.aiding = Aiding::kGnss;
  estimate.resets += monitor_.resets() + heading_resets_;
}

void Gnss::calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const {
  config.gnss.delay_s = filter.state().additive[GnssFusion::kDelay];
  sigmas.gnss_delay_s = filter.sigma(GnssFusion::kDelay);
}

void Gnss::warn(const Context& /*context*/, std::vector<std::string>& warnings) const {
  const std::optional<Time> first = monitor_.first_exclusion();
  if (!first) return;
  // It comes first, as false fixes can make the other sensors look faulty.
  warnings.insert(warnings.begin(), "GNSS disagreed with the other sensors and was dropped, first " +
                                        std::to_string(std::lround(to_seconds(*first - start_time_))) +
                                        " s after navigation started. It may have been jammed, spoofed or faulty.");
}

}  // namespace godwit::tight
