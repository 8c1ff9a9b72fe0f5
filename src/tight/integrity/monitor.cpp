#include "tight/integrity/monitor.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/estimator/fault_texts.hpp"
#include "core/geometry/solvers.hpp"

namespace godwit::tight {
namespace {

/// False if the states move for other reasons too, so that only the steps themselves tell its size.
bool is_told_by_its_states(const FailureMode& mode) { return mode.index >= kGyroBias && !mode.aim; }

}  // namespace

Monitor::Monitor(std::vector<FailureMode> modes, const MonitorOptions& options) : options_(options) {
  for (FailureMode& mode : modes) {
    if (mode.options.per_hour == 0) continue;
    Watched& watched = watched_.emplace_back(Watched{.mode = std::move(mode)});
    for (Hypothesis& hypothesis : watched.hypotheses)
      hypothesis.row = std::exchange(steps_, steps_ + watched.mode.axes);
  }
  parts_.reserve(kOnsets * watched_.size() + 1);
}

void Monitor::judge(Msckf& filter, FaultLog& faults) {
  const Time now = filter.motion().time;
  const double dt_s = to_seconds(now - std::exchange(judged_at_, now).value_or(now));
  correction_.resize(filter.covariance().rows());
  spread_.resize(correction_.size(), FailureMode::kMostAxes + 1);
  double prior_odds = 0;
  for (Watched& watched : watched_) {
    watched.suspicion *= std::exp(-dt_s / options_.suspect_lasts_s);
    watched.mode.excludes ? exclude_if_sure(watched, dt_s, filter, faults)
                          : name_if_lasting(watched, dt_s, filter, faults);
    for (Hypothesis& one : watched.hypotheses) {
      if (one.prior_odds == 0) continue;
      prior_odds += one.prior_odds;
      static_cast<StepEvidence&>(one) =
          step_evidence(filter.signatures(), one.row, watched.mode.axes, watched.mode.options);
    }
  }

  double filter_weight = share_weights();
  refuted_s_ = filter_weight * (1 + prior_odds) < std::exp(-options_.refuting_log_odds) ? refuted_s_ + dt_s : 0;
  if (refuted_s_ > 0) {
    find_correction(filter.signatures());
    const Fault likeliest = std::ranges::max_element(watched_, {}, &Watched::weight)->mode.fault;
    if (share_of(text_of(likeliest).suspect) > options_.decisive_share || refuted_s_ > options_.longest_wait_s ||
        correction_.segment<3>(kAttitude).norm() > options_.urgent_turn_rad) {
      accuse();
      apply(filter);
      filter_weight = share_weights();
    }
  }
  widen_radius(filter_weight, filter);

  unbegun_s_ += dt_s;
  if (unbegun_s_ < options_.onset_spacing_s) return;
  for (Watched& watched : watched_) begin_onset(watched, unbegun_s_, filter);
  unbegun_s_ = 0;
}

void Monitor::begin_onset(Watched& watched, double span_s, Msckf& filter) const {
  const FailureMode& mode = watched.mode;
  if (watched.hypotheses.back().prior_odds > 0) merge_onsets(watched, filter.motion().time);
  std::rotate(watched.hypotheses.begin(), watched.hypotheses.end() - 1, watched.hypotheses.end());
  Hypothesis& newest = watched.hypotheses.front();
  const double rate_hz = mode.options.per_hour / 3600 + watched.suspicion / options_.suspect_interval_s;
  newest = {{}, newest.row, filter.motion().time, rate_hz * span_s + std::exchange(watched.next_odds, 0)};

  FailureMode::Direction direction = FailureMode::Direction::Zero();
  for (int axis = 0; axis < mode.axes; ++axis) direction(axis, mode.index + axis) = 1;
  if (mode.aim) mode.aim(filter.state(), direction);
  Signatures& signatures = filter.signatures();
  signatures.errors.middleRows(newest.row, mode.axes).setZero();
  signatures.errors.block(newest.row, 0, mode.axes, kSize) = direction.topRows(mode.axes);
  signatures.score.segment(newest.row, mode.axes).setZero();
  signatures.information.middleRows(newest.row, mode.axes).setZero();
}

// The two whose ages are nearest in ratio become one, so that a few onsets span both seconds and hours.
void Monitor::merge_onsets(Watched& watched, Time now) const {
  auto& all = watched.hypotheses;
  const auto ratio = [&](int i) { return to_seconds(now - all[i + 1].onset) / to_seconds(now - all[i].onset); };
  int newer = 0;
  for (int i = 1; i + 1 < kOnsets; ++i) {
    if (ratio(i) <= ratio(newer)) newer = i;
  }
  const bool keeps_newer = all[newer].log_likelihood > all[newer + 1].log_likelihood + options_.newer_onset_margin;
  const int dropped = keeps_newer ? newer + 1 : newer;
  Hypothesis& kept = all[keeps_newer ? newer : newer + 1];
  kept.prior_odds +=
      all[dropped].prior_odds * std::min(std::exp(all[dropped].log_likelihood - kept.log_likelihood), 1.0);
  std::rotate(all.begin() + dropped, all.begin() + dropped + 1, all.end());
}

double Monitor::share_weights() {
  double most = 0;
  for (const Watched& watched : watched_) {
    for (const Hypothesis& one : watched.hypotheses) {
      if (one.prior_odds > 0) most = std::max(most, one.log_likelihood);
    }
  }
  const double filter_weight = std::exp(-most);
  double sum = filter_weight;
  for (Watched& watched : watched_) {
    for (Hypothesis& one : watched.hypotheses)
      sum += one.weight = one.prior_odds > 0 ? one.prior_odds * std::exp(one.log_likelihood - most) : 0;
  }
  for (Watched& watched : watched_) {
    watched.weight = 0;
    for (Hypothesis& one : watched.hypotheses) watched.weight += one.weight /= sum;
  }
  return filter_weight / sum;
}

double Monitor::share_of(Suspect suspect) const {
  double share = 0;
  for (const Watched& watched : watched_) share += text_of(watched.mode.fault).suspect == suspect ? watched.weight : 0;
  return share;
}

void Monitor::find_correction(const Signatures& signatures) {
  correction_.setZero();
  double sum = 0;
  for (const Watched& watched : watched_) {
    for (const Hypothesis& one : watched.hypotheses) {
      if (one.weight < options_.least_applied_share) continue;
      sum += one.weight;
      for (int axis = 0; axis < watched.mode.axes; ++axis)
        correction_ += one.weight * one.size[axis] * signatures.errors.row(one.row + axis).transpose();
    }
  }
  if (sum > 0) correction_ /= sum;
}

void Monitor::accuse() {
  for (Watched& watched : watched_) {
    const FailureMode& mode = watched.mode;
    for (const Hypothesis& one : watched.hypotheses) {
      if (!is_told_by_its_states(mode)) watched.found += one.weight * one.size;
    }
    const double share = share_of(text_of(mode.fault).suspect);
    watched.suspicion = std::max(watched.suspicion, share);
    watched.is_accused = watched.is_accused || (share > options_.named_share && watched.weight > share / 4);
  }
}

void Monitor::name_if_lasting(Watched& watched, double dt_s, const Msckf& filter, FaultLog& faults) const {
  const FailureMode& mode = watched.mode;
  for (int axis = 0; axis < mode.axes && is_told_by_its_states(mode); ++axis) {
    const double sum = filter.corrected()[mode.index + axis];
    watched.found[axis] += sum - std::exchange(watched.corrected[axis], sum);
  }
  constexpr double kForgotten = 0.1;
  if (watched.suspicion < kForgotten) {
    watched.found.setZero();
    watched.is_accused = false;
  }
  const bool is_notable = watched.is_accused && mode.options.notable > 0 && watched.found.norm() > mode.options.notable;
  watched.notable_s = is_notable ? watched.notable_s + dt_s : 0;
  if (watched.notable_s > options_.lasting_s && watched.notable_s <= options_.lasting_s + dt_s)
    faults.note(mode.fault, filter.motion().time, mode.shown_per_unit * watched.found.norm());
}

// The filter takes the mean and the covariance of the mixture, so what is still undecided between them stays open.
void Monitor::apply(Msckf& filter) {
  Signatures& signatures = filter.signatures();
  for (Watched& watched : watched_) {
    const int axes = watched.mode.axes;
    for (Hypothesis& one : watched.hypotheses) {
      if (one.weight >= options_.least_applied_share) {
        Eigen::Matrix3d covariance = one.covariance + square(options_.misfit_share) * one.size * one.size.transpose();
        covariance.diagonal().array() += 1e-9 * covariance.trace();
        const Eigen::Matrix3d root = lower_root(covariance);
        spread_.setZero();
        spread_.rightCols<1>() = -correction_;
        for (int axis = 0; axis < axes; ++axis) {
          const auto error = signatures.errors.row(one.row + axis).transpose();
          for (int k = 0; k <= axis; ++k) spread_.col(k) += root(axis, k) * error;
          spread_.rightCols<1>() += one.size[axis] * error;
        }
        spread_ *= std::sqrt(one.weight);
        filter.open(spread_);
        watched.onset = std::min(watched.onset.value_or(one.onset), one.onset);
      }
      if (watched.weight >= options_.least_applied_share) one.prior_odds = 0;
      // The innovations that spoke for the others are now explained.
      one.log_likelihood = std::min(one.log_likelihood, 0.0);
      one.size.setZero();
    }
  }
  signatures.score.setZero();
  filter.correct(correction_);
  filter.inject_error();
  refuted_s_ = 0;
}

void Monitor::exclude_if_sure(Watched& watched, double dt_s, Msckf& filter, FaultLog& faults) const {
  const FailureMode& mode = watched.mode;
  if (filter.sigma(mode.index) == 0) return;
  Eigen::Vector3d value = Eigen::Vector3d::Zero();
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Identity();
  for (int axis = 0; axis < mode.axes; ++axis) value[axis] = filter.state().additive[mode.index + axis];
  covariance.topLeftCorner(mode.axes, mode.axes) =
      filter.covariance().block(mode.index, mode.index, mode.axes, mode.axes);
  const double limit = std::exchange(watched.is_accused, false) ? options_.accused_chi2 : options_.failing_chi2;
  if (value.dot(covariance.inverse() * value) > limit && value.norm() > mode.options.notable) {
    watched.is_failing = true;
    faults.note(mode.fault, filter.motion().time, mode.shown_per_unit * value.norm());
  }
  watched.open_s += dt_s;
  if (watched.open_s > options_.longest_open_s && !watched.is_failing) close(watched, filter);
}

void Monitor::close(Watched& watched, Msckf& filter) const {
  for (int axis = 0; axis < watched.mode.axes; ++axis) filter.forget(watched.mode.index + axis, 0);
  for (Hypothesis& one : watched.hypotheses) one.prior_odds = 0;
  watched.next_odds = options_.lingering_odds;
  watched.is_failing = false;
  watched.open_s = 0;
  watched.onset.reset();
}

void Monitor::widen_radius(double filter_weight, Msckf& filter) {
  const Eigen::Matrix2d own_m2 = filter.covariance_n(kPosition).topLeftCorner<2, 2>();
  const Eigen::Matrix<double, 3, 2> level_e = filter.R_e_n().leftCols<2>();
  parts_.assign(1, {filter_weight, radius95_m(own_m2)});
  for (const Watched& watched : watched_) {
    for (const Hypothesis& one : watched.hypotheses) {
      constexpr double kNegligible = 1e-4;
      if (one.weight < kNegligible) continue;
      Eigen::Matrix<double, 3, 2> moved_ne = Eigen::Matrix<double, 3, 2>::Zero();
      for (int axis = 0; axis < watched.mode.axes; ++axis)
        moved_ne.row(axis) = filter.signatures().errors.block<1, 3>(one.row + axis, kPosition) * level_e;
      const Eigen::Matrix3d mean_square = one.covariance + one.size * one.size.transpose();
      parts_.push_back({one.weight, radius95_m(own_m2 + moved_ne.transpose() * mean_square * moved_ne)});
    }
  }
  added_variance_m2_ = std::max(square(radius95_m(parts_)) - square(parts_[0].radius95_m), 0.0) /
                       square(radius95_m(Eigen::Matrix2d::Identity()));
}

void Monitor::suspect(Fault fault, double level) {
  for (Watched& watched : watched_) {
    if (watched.mode.fault == fault) watched.suspicion = std::min(watched.suspicion + level, 1.0);
  }
}

void Monitor::suspect_since(Fault fault, Time since, double odds) {
  for (Watched& watched : watched_) {
    if (watched.mode.fault != fault) continue;
    const auto is_since = [&](const Hypothesis& one) { return one.prior_odds > 0 && one.onset >= since; };
    const auto count = static_cast<double>(std::ranges::count_if(watched.hypotheses, is_since));
    for (Hypothesis& one : watched.hypotheses) one.prior_odds += is_since(one) ? odds / count : 0;
  }
}

void Monitor::convict(Fault fault, Msckf& filter) {
  double most = -HUGE_VAL;
  const auto guilty = std::ranges::find(watched_, fault, [](const Watched& watched) { return watched.mode.fault; });
  if (guilty == watched_.end() || guilty->hypotheses.front().prior_odds == 0) return;
  for (Watched& watched : watched_) {
    watched.weight = 0;
    for (Hypothesis& one : watched.hypotheses) one.weight = 0;
  }
  for (const Hypothesis& one : guilty->hypotheses) {
    if (one.prior_odds > 0) most = std::max(most, one.log_likelihood);
  }
  for (Hypothesis& one : guilty->hypotheses)
    guilty->weight += one.weight = one.prior_odds > 0 ? one.prior_odds * std::exp(one.log_likelihood - most) : 0;
  for (Hypothesis& one : guilty->hypotheses) one.weight /= guilty->weight;
  guilty->weight = 1;
  find_correction(filter.signatures());
  apply(filter);
}

void Monitor::dismiss(Fault fault, Msckf& filter) {
  for (Watched& watched : watched_) {
    if (watched.mode.fault != fault) continue;
    close(watched, filter);
    watched.suspicion = 1;
  }
}

void Monitor::forget(Fault fault) {
  for (Watched& watched : watched_) {
    for (Hypothesis& one : watched.hypotheses) one.prior_odds *= watched.mode.fault == fault ? 0 : 1;
  }
}

void Monitor::begin_anew() {
  for (Watched& watched : watched_) {
    for (Hypothesis& one : watched.hypotheses) one.prior_odds = 0;
    watched.suspicion = 0;
  }
}

std::optional<Time> Monitor::onset_of(Fault fault) const {
  const auto found = std::ranges::find(watched_, fault, [](const Watched& watched) { return watched.mode.fault; });
  return found == watched_.end() ? std::nullopt : found->onset;
}

bool Monitor::is_failing(Fault fault) const {
  return std::ranges::any_of(watched_,
                             [&](const Watched& watched) { return watched.is_failing && watched.mode.fault == fault; });
}

}  // namespace godwit::tight
