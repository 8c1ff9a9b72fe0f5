#include "tight/sources/gnss/gnss_monitor.hpp"

#include <algorithm>

namespace godwit {
namespace {

// Squared sigmas over three axes.
constexpr double kGateChi2 = 30;
constexpr double kAgreementChi2 = 16;
// Receivers are worse than they say now and then, and that is no reason to drop them.
constexpr double kSlackM = 2;
constexpr double kSlackMps = 0.05;
constexpr double kSmoothingS = 3;
constexpr double kLongestProbationS = 10;
constexpr double kCalmMps2 = 4;

/// A running mean of the velocity's residual, and its test.
double smoothed_velocity_chi2(Eigen::Vector3d& mean_n, tight::FixTest test, double interval_s) {
  const double share = interval_s / (interval_s + kSmoothingS);
  mean_n += share * (test.residual.tail<3>() - mean_n);
  test.residual.tail<3>() = mean_n;
  return test.velocity_chi2(kSlackMps, std::sqrt(share));
}

}  // namespace

GnssMonitor::GnssMonitor(std::optional<Time> first_fix_time) : is_trusted_(first_fix_time.has_value()) {
  if (!first_fix_time) return;
  used_.mark(*first_fix_time);
  arrivals_.mark(*first_fix_time);
}

GnssMonitor::Step GnssMonitor::step_of(const tight::FixTest& test, Time time) {
  if (!last_test_ || !arrivals_.is_live(time)) return Step::kNone;
  const double dt_s = to_seconds(time - *arrivals_.last());
  const Eigen::Matrix<double, 6, 1> change = test.residual - last_test_->residual;
  const Eigen::Vector3d drift_n = (test.residual.tail<3>() + last_test_->residual.tail<3>()) * dt_s / 2;
  const double unknown_m2 = square(dt_s) * test.predicted.bottomRightCorner<3, 3>().trace() + square(kSlackM);
  const bool has_moved = (change.head<3>() - drift_n).squaredNorm() > 16 * (test.variance.head<3>().sum() + unknown_m2);
  // In a hard manoeuvre, the IMU may be the one at fault.
  const bool has_lurched =
      std::max(test.acceleration_mps2, last_test_->acceleration_mps2) < kCalmMps2 &&
      change.segment<2>(3).squaredNorm() > 16 * test.variance.segment<2>(3).sum() + 4 + square(dt_s);
  return has_moved || has_lurched ? Step::kSudden : Step::kSmall;
}

Outcome GnssMonitor::judge(const GnssSample& fix, const MotionHistory& history, SolutionBank& bank, bool has_vision) {
  const tight::FixTest test = bank.main().test(history, fix);
  const Step step = step_of(test, fix.time);
  if (!arrivals_.is_live(fix.time)) {
    if (arrivals_.last() && to_seconds(fix.time - *arrivals_.last()) > kLongestProbationS) is_false_ = false;
    bank.dismiss_witnesses();
    begin_probation(fix.time);
  }
  last_test_ = test;
  arrivals_.mark(fix.time);
  if (refused_ == 0) began_suddenly_ = step == Step::kSudden;
  return is_trusted_ ? while_trusted(fix, test, history, bank, has_vision)
                     : on_probation(fix, test, step, bank, has_vision);
}

Outcome GnssMonitor::while_trusted(const GnssSample& fix, const tight::FixTest& test, const MotionHistory& history,
                                   SolutionBank& bank, bool has_vision) {
  if (!has_vision) bank.dismiss_witnesses();
  if (is_accused(fix, history, bank)) {
    drop(fix.time, bank);
    return Outcome::kRejected;
  }
  // Only vision makes the estimate firm enough to refuse a fix that is merely unlikely.
  const double gate = has_vision || began_suddenly_ ? kGateChi2 : 4 * kGateChi2;
  if (test.position_chi2(kSlackM) < gate && test.velocity_chi2(kSlackMps) < gate) {
    if (has_vision && !bank.main().tracks().is_refused) bank.renew_witnesses(fix.time);
    bank.main().apply(test, arrivals_.interval_s(), has_vision);
    used_.mark(fix.time);
    refused_ = 0;
    return Outcome::kUsed;
  }
  if (++refused_ >= 3 && !used_.is_live(fix.time)) {
    if (bank.witness() != nullptr || began_suddenly_) {
      drop(fix.time, bank);
    } else {
      begin_probation(fix.time);
    }
  }
  return Outcome::kRejected;
}

bool GnssMonitor::is_accused(const GnssSample& fix, const MotionHistory& history, SolutionBank& bank) {
  constexpr double kLongestAccusationS = 2;
  tight::Solution* witness = bank.witness();
  if (witness == nullptr) {
    witness_miss_n_.setZero();
    accused_s_ = 0;
    return false;
  }
  const tight::FixTest test = witness->test(history, fix);
  // One spike must not linger in the mean.
  const bool is_spike = test.velocity_chi2(kSlackMps) > 10 * kGateChi2;
  const bool is_off = is_spike || smoothed_velocity_chi2(witness_miss_n_, test, arrivals_.interval_s()) > kGateChi2 ||
                      test.position_chi2(kSlackM) > kGateChi2;
  accused_s_ = is_off ? accused_s_ + std::min(arrivals_.interval_s(), 0.7) : 0;
  return accused_s_ > kLongestAccusationS;
}

void GnssMonitor::drop(Time time, SolutionBank& bank) {
  if (bank.witness() != nullptr) ++jumps_;
  bank.roll_back();
  if (drops_++ == 0) first_drop_time_ = time;
  is_false_ = true;
  begin_probation(time);
}

void GnssMonitor::begin_probation(Time time) {
  is_trusted_ = false;
  smooth_since_ = agreed_since_ = time;
  probation_miss_n_.setZero();
  last_test_.reset();
}

Outcome GnssMonitor::on_probation(const GnssSample& fix, const tight::FixTest& test, Step step, SolutionBank& bank,
                                  bool has_vision) {
  if (step == Step::kSudden) {
    smooth_since_ = agreed_since_ = fix.time;
    probation_miss_n_.setZero();
  }
  const double velocity_chi2 = smoothed_velocity_chi2(probation_miss_n_, test, arrivals_.interval_s());
  const bool agrees = test.position_chi2(kSlackM) < kAgreementChi2 && velocity_chi2 < kAgreementChi2;
  if (!agrees) agreed_since_ = fix.time;

  const double away_s = used_.last() ? to_seconds(smooth_since_ - *used_.last()) : 0;
  const double probation_s = is_false_ ? kLongestProbationS * std::min(drops_, 6U) : std::clamp(away_s / 5, 1.0, 5.0);
  const bool has_served = to_seconds(fix.time - agreed_since_) >= probation_s;
  // Steady fixes that never agree, and were never caught out, show that the estimate is what went wrong.
  const double patience_s = has_vision ? 30 : std::clamp(away_s, 1.0, 15.0);
  const bool is_overruled = !is_false_ && to_seconds(fix.time - smooth_since_) >= std::max(patience_s, probation_s);
  if (!has_served && !is_overruled) return is_false_ || !agrees ? Outcome::kRejected : Outcome::kWaiting;

  if (has_served) {
    bank.main().apply(test, 0, has_vision);
  } else {
    bank.main().jump_to(test);
    was_forced_ = true;
  }
  ++jumps_;
  is_trusted_ = true;
  is_false_ = false;
  refused_ = 0;
  last_test_.reset();
  used_.mark(fix.time);
  return Outcome::kUsed;
}

}  // namespace godwit
