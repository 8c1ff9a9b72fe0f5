#include "tight/sources/gnss/gnss_monitor.hpp"

#include <algorithm>

namespace godwit::tight {

GnssMonitor::GnssMonitor(const GnssCalibration& gnss, std::optional<Time> first_fix_time,
                         const GnssMonitorOptions& options, const GnssFusionOptions& fusion)
    : options_(options),
      fusion_(gnss, fusion),
      standing_(first_fix_time ? Standing::kTrusted : Standing::kOnProbation),
      used_(options.timeout_s),
      arrivals_(options.timeout_s) {
  if (!first_fix_time) return;
  used_.mark(*first_fix_time);
  arrivals_.mark(*first_fix_time);
}

GnssMonitor::Verdict GnssMonitor::judge(const GnssSample& fix, const MotionHistory& history, VisionSupport vision,
                                        SolutionBank& bank) {
  bank.main().fuse_pending();
  const GnssInnovation innovation = fusion_.innovation_of(fix, history, bank.main());
  const bool is_step = has_stepped(innovation, fix.time);
  if (!arrivals_.is_live(fix.time)) {
    if (arrivals_.last() && to_seconds(fix.time - *arrivals_.last()) > options_.exclusion_s) {
      standing_ = Standing::kOnProbation;
    }
    bank.drop_subfilters();
    begin_probation(fix.time);
  }
  last_innovation_ = innovation;
  arrivals_.mark(fix.time);
  if (refused_ == 0) began_suddenly_ = is_step;
  if (standing_ == Standing::kTrusted) return {while_trusted(fix, innovation, history, vision, bank)};
  return while_untrusted(fix.time, innovation, is_step, vision != VisionSupport::kNone, bank.main());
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

double GnssMonitor::smoothed_velocity_chi2(GnssInnovation innovation, Eigen::Vector3d& mean_n) const {
  const double share = arrivals_.interval_s() / (arrivals_.interval_s() + options_.smoothing_s);
  mean_n += share * (innovation.value.tail<3>() - mean_n);
  innovation.value.tail<3>() = mean_n;
  return innovation.velocity_chi2(options_.slack_mps, std::sqrt(share));
}

Outcome GnssMonitor::while_trusted(const GnssSample& fix, const GnssInnovation& innovation,
                                   const MotionHistory& history, VisionSupport vision, SolutionBank& bank) {
  const bool has_vision = vision != VisionSupport::kNone;
  if (!has_vision) bank.drop_subfilters();
  if (update_separation_s(fix, history, bank) > options_.separation_s) {
    exclude(fix.time, bank);
    return Outcome::kRejected;
  }
  const double gate = options_.gate_chi2 * (has_vision || began_suddenly_ ? 1 : options_.blind_gate_factor);
  if (innovation.position_chi2(options_.slack_m) < gate && innovation.velocity_chi2(options_.slack_mps) < gate) {
    if (vision == VisionSupport::kFull) bank.renew_subfilters(fix.time);
    fusion_.fuse(innovation, arrivals_.interval_s(), has_vision, bank.main());
    used_.mark(fix.time);
    refused_ = 0;
    return Outcome::kUsed;
  }
  if (++refused_ >= options_.refusals_to_stop && !used_.is_live(fix.time)) {
    if (bank.subfilter() != nullptr || began_suddenly_) {
      exclude(fix.time, bank);
    } else {
      begin_probation(fix.time);
    }
  }
  return Outcome::kRejected;
}

double GnssMonitor::update_separation_s(const GnssSample& fix, const MotionHistory& history, SolutionBank& bank) {
  Solution* subfilter = bank.subfilter();
  if (subfilter == nullptr) {
    subfilter_mean_n_.setZero();
    return separated_s_ = 0;
  }
  subfilter->fuse_pending();
  const GnssInnovation innovation = fusion_.innovation_of(fix, history, *subfilter);
  const bool is_spike = innovation.velocity_chi2(options_.slack_mps) > options_.spike_factor * options_.gate_chi2;
  const bool is_off = is_spike || smoothed_velocity_chi2(innovation, subfilter_mean_n_) > options_.gate_chi2 ||
                      innovation.position_chi2(options_.slack_m) > options_.gate_chi2;
  separated_s_ = is_off ? separated_s_ + std::min(arrivals_.interval_s(), options_.most_separation_per_fix_s) : 0;
  return separated_s_;
}

void GnssMonitor::exclude(Time time, SolutionBank& bank) {
  if (bank.subfilter() != nullptr) ++resets_;
  bank.roll_back();
  if (exclusions_++ == 0) first_exclusion_ = time;
  standing_ = Standing::kExcluded;
  begin_probation(time);
}

void GnssMonitor::begin_probation(Time time) {
  if (standing_ == Standing::kTrusted) standing_ = Standing::kOnProbation;
  smooth_since_ = agreed_since_ = time;
  probation_mean_n_.setZero();
  last_innovation_.reset();
}

GnssMonitor::Verdict GnssMonitor::while_untrusted(Time time, const GnssInnovation& innovation, bool is_step,
                                                  bool has_vision, Solution& main) {
  if (is_step) {
    smooth_since_ = agreed_since_ = time;
    probation_mean_n_.setZero();
  }
  const double velocity_chi2 = smoothed_velocity_chi2(innovation, probation_mean_n_);
  const bool agrees =
      innovation.position_chi2(options_.slack_m) < options_.agreement_chi2 && velocity_chi2 < options_.agreement_chi2;
  if (!agrees) agreed_since_ = time;

  const bool is_excluded = standing_ == Standing::kExcluded;
  const double away_s = used_.last() ? to_seconds(smooth_since_ - *used_.last()) : 0;
  const double probation_s = is_excluded ? options_.exclusion_s * std::min(exclusions_, options_.most_exclusions)
                                         : std::clamp(away_s / options_.away_per_probation,
                                                      options_.shortest_probation_s, options_.longest_probation_s);
  const bool has_served = to_seconds(time - agreed_since_) >= probation_s;
  // Steady fixes that never agree, and were never caught out, show that the estimate is what went wrong.
  const double patience_s = has_vision
                                ? options_.patience_with_vision_s
                                : std::clamp(away_s, options_.shortest_probation_s, options_.most_blind_patience_s);
  const bool is_overruled = !is_excluded && to_seconds(time - smooth_since_) >= std::max(patience_s, probation_s);
  if (!has_served && !is_overruled) return {is_excluded || !agrees ? Outcome::kRejected : Outcome::kWaiting};

  if (has_served) {
    fusion_.fuse(innovation, 0, has_vision, main);
  } else {
    fusion_.reset_to(innovation, main.filter());
  }
  ++resets_;
  standing_ = Standing::kTrusted;
  refused_ = 0;
  last_innovation_.reset();
  used_.mark(time);
  return {Outcome::kUsed, !has_served};
}

}  // namespace godwit::tight
