#include "tight/sources/gnss/fix_trust.hpp"

#include <algorithm>

#include "tight/integrity/radius.hpp"

namespace godwit::tight {
namespace {

double own_radius_m(const Msckf& filter) { return radius95_m(filter.covariance_n(kPosition).topLeftCorner<2, 2>()); }

bool is_flying(const Context& context) { return !is_on_the_ground(context.watch.flight.phase()); }

}  // namespace

FixTrust::FixTrust(const Config& config, const Start& start, const FixTrustOptions& options)
    : options_(options),
      origin_(start, config.start_position, options.origin),
      used_(options.timeout_s),
      arrivals_(options.timeout_s),
      is_in_use_(start.fix_time) {
  if (start.handover && start.handover->is_gnss_excluded) exclude(start.imu.time);
  if (start.handover && start.handover->false_fix_offset_ne) remember_false(*start.handover->false_fix_offset_ne);
  if (is_excluded_ && false_offset_ne_) run_ = Run::kFalse;
  if (!start.fix_time) return;
  used_.mark(*start.fix_time);
  arrivals_.mark(*start.fix_time);
}

FixTrust::Verdict FixTrust::judge(const GnssSample& fix, const GnssInnovation& innovation, Context& context) {
  const bool is_step = has_stepped(innovation, fix.time);
  const bool follows_silence = !arrivals_.is_live(fix.time);
  // The silence before the first fix was our own, so a run that was false goes on.
  const bool is_new_run = is_step || (follows_silence && (arrivals_.last() || !is_known_false()));
  if (arrivals_.last() && to_seconds(fix.time - *arrivals_.last()) > options_.exclusion_s) is_excluded_ = false;
  if (follows_silence || (is_step && !is_in_use_)) begin_probation(fix.time);
  // One leap of the velocity may be the IMU's, and is the monitor's to weigh. No IMU leaps again at each fix.
  leaps_ = has_leapt(innovation, fix.time) ? leaps_ + 1 : 0;
  is_after_step_ = is_after_step_ || is_step;
  last_ = innovation;
  arrivals_.mark(fix.time);

  if (fix.is_spoofed || fix.is_jammed) {
    if (fix.is_spoofed && !is_excluded_) exclude(fix.time);
    // A receiver sees a spoofer best as it takes over, so the flag may fall while the fixes stay false.
    if (fix.is_spoofed) remember_false(innovation.value.head<2>());
    run_ = Run::kFalse;
    begin_probation(fix.time);
    return Verdict::kRefuse;
  }

  if (!is_in_use_) classify(fix.time, innovation.value.head<2>(), is_new_run, context);
  const Verdict verdict =
      is_in_use_ ? while_in_use(fix.time, innovation, context) : while_out_of_use(fix.time, innovation, context);
  if (verdict == Verdict::kRefuse || verdict == Verdict::kWait || verdict == Verdict::kStartAnew) return verdict;
  if (!is_in_use_) last_.reset();
  is_in_use_ = true;
  is_excluded_ = is_after_step_ = false;
  run_ = Run::kPossible;
  disputed_m_ = 0;
  used_.mark(fix.time);
  origin_.fix_used(arrivals_.interval_s(), is_flying(context));
  return verdict;
}

bool FixTrust::has_stepped(const GnssInnovation& innovation, Time time) const {
  if (!last_ || !arrivals_.is_live(time)) return false;
  const double dt_s = to_seconds(time - *arrivals_.last());
  const Eigen::Vector3d drift_n = (innovation.value.tail<3>() + last_->value.tail<3>()) * dt_s / 2;
  const double unknown_m2 =
      square(dt_s) * innovation.predicted.bottomRightCorner<3, 3>().trace() + square(options_.slack_m);
  return ((innovation.value - last_->value).head<3>() - drift_n).squaredNorm() >
         options_.step_chi2 * (innovation.variance.head<3>().sum() + unknown_m2);
}

bool FixTrust::has_leapt(const GnssInnovation& innovation, Time time) const {
  if (!last_ || !arrivals_.is_live(time)) return false;
  const double variance =
      innovation.variance.tail<3>().head<2>().sum() + innovation.predicted.diagonal().tail<3>().sum();
  return (innovation.value - last_->value).tail<3>().squaredNorm() >
         options_.step_chi2 * variance + square(options_.leap_mps);
}

bool FixTrust::fits(GnssInnovation innovation, double gate_chi2, bool may_be_late) const {
  constexpr double kUnfeltMps2 = 0.5;  // by which the acceleration changes within a delay
  const Eigen::Matrix<double, 6, 1> by_delay = innovation.H.col(GnssFusion::kDelay);
  const double delay_s =
      may_be_late ? by_delay.head<3>().dot(innovation.value.head<3>()) / (by_delay.head<3>().squaredNorm() + 1) : 0;
  innovation.value -= delay_s * by_delay;
  return std::abs(delay_s) < options_.longest_delay_s && innovation.position_chi2(options_.slack_m) < gate_chi2 &&
         innovation.velocity_chi2(options_.slack_mps + kUnfeltMps2 * std::abs(delay_s)) < gate_chi2;
}

FixTrust::Verdict FixTrust::while_in_use(Time time, const GnssInnovation& innovation, Context& context) {
  if (leaps_ > 1) {
    if (used_.is_live(time)) return Verdict::kRefuse;
    context.watch.faults.note(Fault::kGnssDrift, time, innovation.value.head<2>().norm());
    exclude(time);
    return Verdict::kRefuse;
  }
  if (!is_after_step_ || innovation.position_chi2(options_.slack_m) < options_.gate_chi2 ||
      fits(innovation, options_.gate_chi2, true))
    return Verdict::kFuse;

  const Eigen::Vector2d offset_ne = innovation.value.head<2>();
  const bool may_be_true = origin_.admits_second_place(offset_ne.norm(), is_flying(context));
  if (may_be_true) disputed_m_ = offset_ne.norm();
  if (used_.is_live(time)) return Verdict::kRefuse;  // so far it is an outlier
  context.watch.faults.note(Fault::kGnssJump, time, innovation.value.head<3>().norm());
  if (!may_be_true) remember_false(offset_ne);
  run_ = may_be_true ? Run::kSecondPlace : Run::kFalse;
  exclude(time);
  return Verdict::kRefuse;
}

void FixTrust::classify(Time time, const Eigen::Vector2d& offset_ne, bool is_new_run, Context& context) {
  const double apart_m = offset_ne.norm();
  if (false_offset_ne_ && apart_m > first_false_m_ / 4 &&
      ((!is_new_run && is_known_false()) || (offset_ne - *false_offset_ne_).norm() < apart_m / 2)) {
    false_offset_ne_ = offset_ne;
    run_ = Run::kFalse;
    return;
  }
  if (!is_new_run && run_ == Run::kSecondPlace) return;
  const double radius_m = own_radius_m(context.filter);
  const bool is_possible =
      apart_m < options_.radii * radius_m + options_.receiver_error_m + context.worst_drift.distance_m();
  if (is_new_run && (!is_possible || !is_flying(context)) &&
      origin_.admits_second_place(apart_m - radius_m, is_flying(context))) {
    run_ = Run::kSecondPlace;
    return;
  }
  run_ = is_possible ? Run::kPossible : Run::kFalse;
  if (is_possible) return;
  remember_false(offset_ne);
  if (!is_excluded_)
    context.watch.faults.note(origin_.is_typed() ? Fault::kStartPosition : Fault::kGnssImpossible, time, apart_m);
}

FixTrust::Verdict FixTrust::while_out_of_use(Time time, GnssInnovation innovation, Context& context) {
  FaultLog& faults = context.watch.faults;
  const Situation& situation = context.situation;
  const bool has_vision = situation.has_vision && situation.has_vision_settled;
  const Eigen::Vector2d offset_ne = innovation.value.head<2>();
  const double apart_m = offset_ne.norm();
  const bool may_be_late = !is_excluded_ && run_ == Run::kPossible && fits(innovation, options_.agreement_chi2, true);

  const double share = arrivals_.interval_s() / (arrivals_.interval_s() + options_.smoothing_s);
  mean_velocity_n_ += share * (innovation.value.tail<3>() - mean_velocity_n_);
  innovation.value.tail<3>() = mean_velocity_n_;
  innovation.variance.tail<3>() *= std::sqrt(share);
  agrees_ = may_be_late || (!is_known_false() && fits(innovation, options_.agreement_chi2, false));
  if (!agrees_) agreed_since_ = time;

  // Without vision, or with its heading open, the estimate is the likelier one to move wrongly.
  const bool moves_alike = innovation.velocity_chi2(options_.slack_mps) < options_.gate_chi2;
  if (moves_alike || !has_vision || !situation.is_heading_proven) moved_alike_at_ = time;
  if (!is_excluded_ && run_ != Run::kSecondPlace && to_seconds(time - moved_alike_at_) > options_.longest_probation_s) {
    if (!is_known_false()) faults.note(Fault::kGnssDrift, time, apart_m);
    exclude(time);
  }

  const bool is_steady = is_excluded_ ? moves_alike && (offset_ne - steady_offset_ne_).norm() < 2 * options_.slack_m &&
                                            apart_m < (options_.radii + 1) * own_radius_m(context.filter)
                                      : moves_alike || !has_vision;
  if (is_known_false() || (run_ == Run::kPossible && !is_steady)) {
    steady_since_ = time;
    steady_offset_ne_ = offset_ne;
  }
  const double steady_s = to_seconds(time - steady_since_);
  const double telling_s = is_excluded_ ? options_.patience_with_vision_s / 2 : options_.shortest_probation_s;
  disputed_m_ = run_ == Run::kSecondPlace || (!agrees_ && steady_s > telling_s) ? apart_m : 0;
  if (run_ == Run::kSecondPlace && steady_s > origin_.contest_s()) {
    has_new_origin_ = true;
    faults.withdraw(Fault::kGnssJump);
    faults.note(Fault::kGnssFalseStart, time, apart_m);
    return Verdict::kStartAnew;
  }

  const double away_s = used_.last() ? to_seconds(steady_since_ - *used_.last()) : 0;
  const double probation_s = is_excluded_ ? options_.exclusion_s * std::min(exclusions_, options_.most_exclusions)
                                          : std::clamp(away_s / options_.away_per_probation,
                                                       options_.shortest_probation_s, options_.longest_probation_s);
  if (to_seconds(time - agreed_since_) >= probation_s) return Verdict::kTakeBack;
  const double patience_s = has_vision || is_excluded_
                                ? options_.patience_with_vision_s
                                : std::clamp(away_s, options_.shortest_probation_s, options_.most_blind_patience_s);
  if (run_ != Run::kPossible || steady_s < std::max(patience_s, probation_s))
    return is_excluded_ || !agrees_ ? Verdict::kRefuse : Verdict::kWait;
  if (apart_m > options_.receiver_error_m + own_radius_m(context.filter))
    faults.note(origin_.is_typed() ? Fault::kStartPosition : Fault::kGnssOverruled, time, apart_m);
  return Verdict::kOverrule;
}

void FixTrust::remember_false(const Eigen::Vector2d& offset_ne) {
  if (offset_ne.norm() < options_.remembered_m) return;
  false_offset_ne_ = offset_ne;
  first_false_m_ = offset_ne.norm();
}

void FixTrust::exclude(Time now) {
  ++exclusions_;
  is_excluded_ = true;
  begin_probation(now);
}

void FixTrust::begin_probation(Time time) {
  is_in_use_ = false;
  steady_since_ = agreed_since_ = moved_alike_at_ = time;
  mean_velocity_n_.setZero();
  last_.reset();
}

void FixTrust::hand_over(Handover& handover) const {
  handover.is_origin_proven = origin_.is_proven();
  handover.second_place_m = std::max(origin_.second_place_m(), run_ == Run::kSecondPlace ? disputed_m_ : 0);
  handover.is_gnss_excluded = is_excluded_ && !has_new_origin_;
  if (has_new_origin_) {
    handover.furthest_fix_m = INFINITY;
    return;
  }
  handover.false_fix_offset_ne = false_offset_ne_;
  if (is_in_use_) handover.furthest_fix_m = 4 * handover.position_sigma_m + options_.receiver_error_m;
}

}  // namespace godwit::tight
