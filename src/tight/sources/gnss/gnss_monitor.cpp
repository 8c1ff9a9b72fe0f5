#include "tight/sources/gnss/gnss_monitor.hpp"

#include <algorithm>

#include "tight/integrity/radius.hpp"

namespace godwit::tight {

namespace {

double own_radius_m(const Msckf& filter) { return radius95_m(filter.covariance_n(kPosition).topLeftCorner<2, 2>()); }

}  // namespace

GnssMonitor::GnssMonitor(const Config& config, const Start& start, const GnssMonitorOptions& options,
                         const GnssFusionOptions& fusion)
    : options_(options),
      fusion_(config.gnss, fusion),
      origin_(start, config.start_position, options.origin),
      reach_(origin_.first_reach_m(), start.handover ? start.handover->false_fix_offset_ne : std::nullopt,
             options.reach),
      standing_(start.fix_time ? Standing::kTrusted : Standing::kOnProbation),
      used_(options.timeout_s),
      arrivals_(options.timeout_s) {
  if (start.handover && start.handover->is_gnss_excluded) {
    standing_ = Standing::kExcluded;
    exclusions_ = 1;
    was_caught_ = true;
  }
  if (!start.fix_time) return;
  used_.mark(*start.fix_time);
  arrivals_.mark(*start.fix_time);
}

GnssMonitor::Verdict GnssMonitor::judge(const GnssSample& fix, const Scene& scene, Context& context) {
  context.fuse_pending();
  const GnssInnovation innovation = fusion_.innovation_of(fix, context);
  const bool is_step = has_stepped(innovation, fix.time);
  const bool follows_silence = !arrivals_.is_live(fix.time);
  if (follows_silence && arrivals_.last() && to_seconds(fix.time - *arrivals_.last()) > options_.exclusion_s) {
    standing_ = Standing::kOnProbation;
    was_caught_ = false;
  }
  if (follows_silence || (is_step && standing_ != Standing::kTrusted)) begin_probation(fix.time);
  last_innovation_ = innovation;
  arrivals_.mark(fix.time);
  if (refused_ == 0) began_suddenly_ = is_step;

  if (fix.is_spoofed && standing_ != Standing::kExcluded) exclude(fix.time);
  if (fix.is_spoofed || fix.is_jammed) {
    // A receiver sees a spoofer best as it takes over, so the flag may fall while the fixes stay false.
    if (fix.is_spoofed) reach_.condemn(innovation.value.head<2>());
    was_caught_ = was_caught_ || fix.is_spoofed;
    is_known_false_ = true;
    is_rival_ = false;
    begin_probation(fix.time);
    return {Outcome::kRejected};
  }

  Verdict verdict;
  if (standing_ == Standing::kTrusted) {
    verdict.outcome = while_trusted(fix, innovation, scene, context.filter);
  } else {
    screen(fix.time, innovation.value.head<2>(), !is_step && !follows_silence, scene, context.filter);
    verdict = while_untrusted(fix.time, innovation, scene, context.filter);
  }
  if (verdict.outcome == Outcome::kUsed) origin_.fix_used(arrivals_.interval_s(), scene.is_flying);
  return verdict;
}

bool GnssMonitor::has_stepped(const GnssInnovation& innovation, Time time) const {
  if (!last_innovation_ || !arrivals_.is_live(time)) return false;
  const double dt_s = to_seconds(time - *arrivals_.last());
  const Eigen::Matrix<double, 6, 1> change = innovation.value - last_innovation_->value;
  const Eigen::Vector3d drift_n = (innovation.value.tail<3>() + last_innovation_->value.tail<3>()) * dt_s / 2;
  const double unknown_m2 =
      square(dt_s) * innovation.predicted.bottomRightCorner<3, 3>().trace() + square(options_.slack_m);
  const bool has_moved = (change.head<3>() - drift_n).squaredNorm() >
                         options_.step_chi2 * (innovation.variance.head<3>().sum() + unknown_m2);
  const bool has_lurched =
      std::max(innovation.acceleration_mps2, last_innovation_->acceleration_mps2) < options_.calm_mps2 &&
      change.segment<2>(3).squaredNorm() >
          options_.step_chi2 * innovation.variance.segment<2>(3).sum() + options_.step_floor_m2ps2 + square(dt_s);
  return has_moved || has_lurched;
}

bool GnssMonitor::may_be_late(GnssInnovation innovation, double gate_chi2) const {
  const Eigen::Matrix<double, 6, 1> by_delay = innovation.H.col(GnssFusion::kDelay);
  const double delay_s = by_delay.head<3>().dot(innovation.value.head<3>()) / (by_delay.head<3>().squaredNorm() + 1);
  innovation.value -= delay_s * by_delay;
  return std::abs(delay_s) < options_.longest_delay_s && innovation.position_chi2(options_.slack_m) < gate_chi2 &&
         innovation.velocity_chi2(options_.slack_mps + std::abs(delay_s) * options_.calm_mps2 / 8) < gate_chi2;
}

double GnssMonitor::smoothed_velocity_chi2(GnssInnovation innovation, Eigen::Vector3d& mean_n) const {
  const double share = arrivals_.interval_s() / (arrivals_.interval_s() + options_.smoothing_s);
  mean_n += share * (innovation.value.tail<3>() - mean_n);
  innovation.value.tail<3>() = mean_n;
  return innovation.velocity_chi2(options_.slack_mps, std::sqrt(share));
}

Outcome GnssMonitor::while_trusted(const GnssSample& fix, const GnssInnovation& innovation, const Scene& scene,
                                   Msckf& filter) {
  // Fixes that part from the filter smoothly are fused, so that the monitor can tell whose fault that is.
  if (!began_suddenly_ || may_be_late(innovation, options_.gate_chi2) ||
      (innovation.position_chi2(options_.slack_m) < options_.gate_chi2 &&
       innovation.velocity_chi2(options_.slack_mps) < options_.gate_chi2)) {
    fusion_.fuse(innovation, arrivals_.interval_s(), scene.has_vision, filter);
    used_.mark(fix.time);
    refused_ = 0;
    disputed_m_ = 0;
    return Outcome::kUsed;
  }
  const double apart_m = innovation.value.head<2>().norm();
  if (origin_.admits_rival(apart_m, scene.is_flying)) disputed_m_ = apart_m;
  if (++refused_ >= options_.refusals_to_stop && !used_.is_live(fix.time)) {
    blame(fix.time, innovation, scene);
    exclude(fix.time);
  }
  return Outcome::kRejected;
}

void GnssMonitor::blame(Time time, const GnssInnovation& innovation, const Scene& scene) {
  const Eigen::Vector2d offset_ne = innovation.value.head<2>();
  was_caught_ = innovation.position_chi2(options_.slack_m) > options_.gate_chi2;
  scene.faults.note(was_caught_ ? Fault::kGnssJump : Fault::kGnssDrift, time, innovation.value.head<3>().norm());
  is_rival_ = was_caught_ && origin_.admits_rival(offset_ne.norm(), scene.is_flying);
  if (was_caught_ && !is_rival_) reach_.condemn(offset_ne);
}

void GnssMonitor::exclude_sliding(Time now, bool is_certain) {
  exclude(now);
  ++resets_;
  was_caught_ = is_certain;
}

void GnssMonitor::pardon(Time now, FaultLog& faults) {
  if (was_caught_ || standing_ == Standing::kTrusted) return;
  if (standing_ == Standing::kExcluded && now - excluded_at_ < options_.imu_alibi) {
    faults.withdraw(Fault::kGnssDrift);
    faults.withdraw(Fault::kGnssSlide);
  }
  standing_ = Standing::kOnProbation;
}

void GnssMonitor::hand_over(Handover& handover) const {
  handover.is_origin_proven = origin_.is_proven();
  handover.rival_m = std::max(origin_.rival_m(), is_rival_ ? disputed_m_ : 0);
  handover.is_gnss_excluded = standing_ == Standing::kExcluded && !has_new_origin_;
  if (has_new_origin_) {
    handover.fix_reach_m = INFINITY;
    return;
  }
  handover.false_fix_offset_ne = reach_.false_offset_ne();
  if (standing_ == Standing::kTrusted) handover.fix_reach_m = 4 * handover.position_sigma_m + options_.reach.least_m;
}

double GnssMonitor::rival_m(Time now) const {
  return std::max(origin_.rival_m(), is_rival_ || arrivals_.is_live(now) ? disputed_m_ : 0);
}

void GnssMonitor::exclude(Time time) {
  ++exclusions_;
  excluded_at_ = time;
  standing_ = Standing::kExcluded;
  begin_probation(time);
}

void GnssMonitor::begin_probation(Time time) {
  if (standing_ == Standing::kTrusted) standing_ = Standing::kOnProbation;
  smooth_since_ = agreed_since_ = moved_alike_at_ = time;
  probation_mean_n_.setZero();
  last_innovation_.reset();
}

void GnssMonitor::screen(Time time, const Eigen::Vector2d& offset_ne, bool is_smooth, const Scene& scene,
                         const Msckf& filter) {
  is_known_false_ = reach_.is_condemned(offset_ne, is_smooth);
  const bool is_reachable = reach_.allows(offset_ne, own_radius_m(filter));
  if (!is_smooth) {
    is_rival_ = !is_known_false_ && (!is_reachable || !scene.is_flying) &&
                origin_.admits_rival(offset_ne.norm() - own_radius_m(filter), scene.is_flying);
  }
  if (is_known_false_ || is_rival_ || is_reachable) return;
  is_known_false_ = true;
  reach_.condemn(offset_ne);
  if (standing_ == Standing::kExcluded) return;  // the user has been told
  scene.faults.note(origin_.is_typed() ? Fault::kStartPosition : Fault::kGnssUnreachable, time, offset_ne.norm());
}

bool GnssMonitor::may_overrule(const GnssInnovation& innovation, bool moves_alike, bool has_vision,
                               const Msckf& filter) const {
  if (standing_ != Standing::kExcluded) return moves_alike || !has_vision;
  const bool keeps_its_offset = (innovation.value.head<2>() - steady_offset_ne_).norm() < 2 * options_.slack_m;
  return moves_alike && keeps_its_offset &&
         innovation.value.head<2>().norm() < options_.excluded_radii * own_radius_m(filter);
}

GnssMonitor::Verdict GnssMonitor::while_untrusted(Time time, const GnssInnovation& innovation, const Scene& scene,
                                                  Msckf& filter) {
  if (!was_caught_ && scene.faults.has_blamed(Suspect::kImu, excluded_at_ - options_.imu_alibi)) {
    standing_ = Standing::kOnProbation;
  }
  const bool has_vision = scene.has_vision;
  const double velocity_chi2 = smoothed_velocity_chi2(innovation, probation_mean_n_);
  agrees_ = !is_known_false_ && innovation.position_chi2(options_.slack_m) < options_.agreement_chi2 &&
            velocity_chi2 < options_.agreement_chi2;
  if (standing_ != Standing::kExcluded && !is_known_false_ && !is_rival_ &&
      may_be_late(innovation, options_.agreement_chi2))
    agrees_ = true;
  if (!agrees_) agreed_since_ = time;
  if (velocity_chi2 < options_.gate_chi2 || !has_vision || !scene.has_heading) moved_alike_at_ = time;
  if (standing_ != Standing::kExcluded && !is_rival_ && to_seconds(time - moved_alike_at_) > options_.longest_slide_s) {
    if (!is_known_false_) scene.faults.note(Fault::kGnssDrift, time, innovation.value.head<2>().norm());
    standing_ = Standing::kExcluded;
    excluded_at_ = time;
    ++exclusions_;
  }
  if (is_known_false_ ||
      (!is_rival_ && !may_overrule(innovation, velocity_chi2 < options_.gate_chi2, has_vision, filter))) {
    smooth_since_ = time;
    steady_offset_ne_ = innovation.value.head<2>();
  }
  const double smooth_s = to_seconds(time - smooth_since_);
  const double apart_m = innovation.value.head<2>().norm();
  const double telling_s =
      standing_ == Standing::kExcluded ? options_.patience_with_vision_s / 2 : options_.shortest_probation_s;
  disputed_m_ = is_rival_ || (!agrees_ && smooth_s > telling_s) ? apart_m : 0;
  if (is_rival_ && smooth_s > origin_.rival_patience_s()) {
    has_new_origin_ = true;
    scene.faults.withdraw(Fault::kGnssJump);
    scene.faults.note(Fault::kGnssFalseStart, time, apart_m);
  }

  const bool is_excluded = standing_ == Standing::kExcluded;
  const double away_s = used_.last() ? to_seconds(smooth_since_ - *used_.last()) : 0;
  const double probation_s = is_excluded ? options_.exclusion_s * std::min(exclusions_, options_.most_exclusions)
                                         : std::clamp(away_s / options_.away_per_probation,
                                                      options_.shortest_probation_s, options_.longest_probation_s);
  const bool has_served = to_seconds(time - agreed_since_) >= probation_s;
  // Steady fixes within reach that never agree show that the estimate is what went wrong.
  const double patience_s = has_vision || is_excluded
                                ? options_.patience_with_vision_s
                                : std::clamp(away_s, options_.shortest_probation_s, options_.most_blind_patience_s);
  const bool is_overruled = !is_rival_ && smooth_s >= std::max(patience_s, probation_s);
  if (!has_served && !is_overruled) return {is_excluded || !agrees_ ? Outcome::kRejected : Outcome::kWaiting};

  if (has_served) {
    fusion_.fuse(innovation, 0, has_vision, filter);
  } else {
    if (apart_m > options_.reach.least_m + own_radius_m(filter)) {
      scene.faults.note(origin_.is_typed() ? Fault::kStartPosition : Fault::kGnssOverruled, time, apart_m);
    }
    fusion_.reset_to(innovation, filter);
  }
  ++resets_;
  standing_ = Standing::kTrusted;
  refused_ = 0;
  disputed_m_ = 0;
  was_caught_ = is_rival_ = false;
  last_innovation_.reset();
  used_.mark(time);
  return {Outcome::kUsed, has_served ? std::nullopt : std::optional<Eigen::Vector3d>(innovation.value.head<3>())};
}

}  // namespace godwit::tight
