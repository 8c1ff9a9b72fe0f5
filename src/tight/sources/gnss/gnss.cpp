#include "tight/sources/gnss/gnss.hpp"

namespace godwit::tight {
namespace {

/// Until vision has settled, it is the likelier one to be wrong.
bool sees(const Context& context) { return context.situation.has_vision && context.situation.has_vision_settled; }

}  // namespace

Gnss::Gnss(const Setup& setup, const GnssOptions& options)
    : options_(options),
      gnss_(setup.config.gnss),
      starts_from_a_fix_(setup.start.fix_time.has_value()),
      is_first_start_(!setup.start.handover),
      offset_variance_m2_(square(gnss_.offset_sigma_m)),
      fusion_(gnss_, options.fusion),
      trust_(setup.config, setup.start, options.trust),
      heading_(setup.start, options.heading) {}

void Gnss::declare(Prior& prior) const {
  const Uncertain3 offset_n{.sigma = gnss_.offset_sigma_m * Eigen::Vector3d(1, 1, options_.vertical_offset_factor)};
  prior.declare(GnssFusion::kOffset, offset_n, {.random_walk = gnss_.offset_random_walk});
  prior.states[GnssFusion::kDelay] = {.value = gnss_.delay_s, .sigma = gnss_.delay_sigma_s};
  for (int axis = 0; axis < 2; ++axis) prior.states[GnssFusion::kOffset + axis].rate = GnssFusion::kSlide + axis;
  prior.failures.push_back({Fault::kGnssJump, GnssFusion::kOffset, 3, options_.step});
  prior.failures.push_back({Fault::kGnssLate, GnssFusion::kDelay, 1, options_.delay, 1e3});
  prior.failures.push_back({.fault = Fault::kGnssSlide,
                            .index = GnssFusion::kSlide,
                            .axes = 2,
                            .options = options_.slide,
                            .excludes = true});
}

Outcome Gnss::add(GnssSample sample, Context& context) {
  // At rest a receiver's velocity is its own noise, which just after its start is metres a second.
  const FlightPhase& flight = context.watch.flight;
  if (flight.is_untouched() && sample.velocity_ne &&
      sample.velocity_ne->norm() < FlightPhaseOptions{}.false_speed_mps) {
    sample.velocity_ne.reset();
    sample.velocity_down_mps.reset();
  }
  heading_.loosen(sample.time, context.filter);
  context.fuse_pending();
  if (sample.is_spoofed && trust_.is_live(sample.time) && sees(context)) {
    context.monitor.convict(Fault::kGnssSlide, context.filter);
    drop_slide(sample.time - options_.unnoticed, context);
  }
  const GnssInnovation innovation = fusion_.innovation_of(sample, context);
  const Outcome outcome = act_on(trust_.judge(sample, innovation, context), innovation, context);

  const bool may_go_by_course = outcome == Outcome::kUsed && !sees(context) && flight.airspeed_mps().has_value();
  if (!trust_.is_known_false() && heading_.add(sample, may_go_by_course, context)) {
    trust_.lift_exclusion();
    context.watch.faults.withdraw(Fault::kGnssSlide);
    ++context.situation.resets;
  }
  if (!sees(context)) heading_.keep_open(context);
  publish(context);
  return outcome;
}

Outcome Gnss::act_on(FixTrust::Verdict verdict, const GnssInnovation& innovation, Context& context) {
  using enum FixTrust::Verdict;
  switch (verdict) {
    case kRefuse:
      return Outcome::kRejected;
    case kWait:
      return Outcome::kWaiting;
    case kStartAnew:
      context.wants_restart = true;
      context.announce({Event::Kind::kGnssFalse});
      return Outcome::kRejected;
    case kFuse:
      fusion_.fuse(innovation, trust_.arrivals().interval_s(), sees(context), context.filter);
      return Outcome::kUsed;
    case kTakeBack:
      fusion_.fuse(innovation, 0, sees(context), context.filter);
      break;
    case kOverrule:
      fusion_.reset_to(innovation, context.filter);
      context.announce({.kind = Event::Kind::kOverruled, .size_m = innovation.value.z()});
      context.announce({Event::Kind::kJumped});
      break;
  }
  context.output.release();
  ++context.situation.resets;
  return Outcome::kUsed;
}

void Gnss::drop_slide(Time since, Context& context) {
  trust_.exclude(context.now());
  context.monitor.dismiss(Fault::kGnssSlide, context.filter);
  for (int axis = 0; axis < 2; ++axis) context.filter.forget(GnssFusion::kOffset + axis, square(gnss_.offset_sigma_m));
  context.output.release();
  ++context.situation.resets;
  context.announce({Event::Kind::kGnssFalse, since});
  publish(context);
}

void Gnss::add(const ImuSample& sample, Context& context) {
  constexpr Time kGrace = std::chrono::seconds(2);  // by which a search for the heading outlasts a silence
  if (!trust_.arrivals().is_live(sample.time - kGrace)) heading_.end_search();
  heading_.add(sample);
  publish(context);
}

void Gnss::on_tick(const Tick& /*tick*/, Context& context) {
  if (context.monitor.is_failing(Fault::kGnssSlide)) {
    // One that gathers speed began sooner than the step that stands for it.
    const Time age = context.now() - context.monitor.onset_of(Fault::kGnssSlide).value_or(context.now());
    drop_slide(context.now() - std::min(2 * age + options_.onset_slack, options_.unnoticed), context);
  }
  // When the fixes have shifted, nothing says whether the earlier or the later ones were right.
  const double shifted_m2 = context.filter.state().additive.segment<2>(GnssFusion::kOffset).squaredNorm() / 4;
  if (trust_.is_live(context.now()) && shifted_m2 > 1.2 * offset_variance_m2_) {
    context.filter.inflate_place(shifted_m2 - offset_variance_m2_, GnssFusion::kOffset);
    offset_variance_m2_ = shifted_m2;
  }
}

void Gnss::on_event(const Event& event, Context& context) {
  Msckf& filter = context.filter;
  if (event.kind == Event::Kind::kGnssOffGround) {
    context.watch.faults.note(Fault::kGnssOffGround, context.now(), event.size_m);
    context.fuse_pending();
    context.monitor.convict(Fault::kGnssSlide, filter);
    drop_slide(event.since, context);
  }
  if (event.kind != Event::Kind::kStarted) return;
  publish(context);
  if (is_first_start_ && context.situation.second_place_m > 0)
    context.watch.faults.note(Fault::kStartPosition, context.now(), context.situation.second_place_m);
  if (!starts_from_a_fix_) return;
  // The first position shares that fix's offset and its delay.
  Eigen::Matrix<double, 3, 4> by_gnss;
  by_gnss << -filter.R_e_n(), filter.state().velocity_e;
  filter.tie_position_to(GnssFusion::kOffset, by_gnss);
}

void Gnss::publish(Context& context) const {
  Situation& situation = context.situation;
  situation.has_gnss = trust_.is_live(context.now());
  situation.is_gnss_in_dispute = trust_.is_in_dispute(context.now());
  situation.is_heading_proven = heading_.is_proven();
  situation.is_seeking_heading = heading_.is_searching();
  situation.second_place_m = trust_.second_place_m(context.now());
  context.set_at_odds<Gnss>(situation.is_gnss_in_dispute);
}

void Gnss::calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const {
  config.gnss.delay_s = filter.state().additive[GnssFusion::kDelay];
  sigmas.gnss_delay_s = filter.sigma(GnssFusion::kDelay);
}

}  // namespace godwit::tight
