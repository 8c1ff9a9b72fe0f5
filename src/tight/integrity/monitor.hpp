#pragma once

#include <array>
#include <optional>
#include <vector>

#include "tight/filter/msckf.hpp"
#include "tight/integrity/radius.hpp"
#include "tight/integrity/step_evidence.hpp"

namespace godwit::tight {

struct MonitorOptions {
  /// Between two onsets of a mode, until older ones are merged.
  double onset_spacing_s = 1;
  /// Of two onsets that are merged, the older stays unless the logarithm of the other's likelihood is higher by this.
  double newer_onset_margin = 3;
  /// Something has failed once the logarithm of the odds has risen by this: a thousand to one.
  double refuting_log_odds = 7;
  /// The monitor waits for one suspect to have this share of the odds,
  double decisive_share = 0.95;
  /// but no longer than this, and not while the attitude leaves what a linear filter can mend.
  double longest_wait_s = 3;
  double urgent_turn_rad = 0.03;
  /// A hypothesis with less of the odds is not applied, and a suspect with less than the next is not named.
  double least_applied_share = 0.03;
  double named_share = 0.8;
  /// Nor is one whose step has not lasted this long. A blow, or a receiver that lags in a hard turn, passes sooner.
  double lasting_s = 12;
  /// A step is neither quite sudden nor quite at its onset, so this share of its correction may be wrong.
  double misfit_share = 0.3;
  /// What has failed is likely to fail again or to recover: once in so long, for about the next.
  double suspect_interval_s = 100;
  double suspect_lasts_s = 120;
  /// In squared sigmas from zero. A source is left out beyond the first, or beyond the second if it has just won.
  double failing_chi2 = 16;
  double accused_chi2 = 6;
  /// If that has not come after so long, the failure is taken to be over.
  double longest_open_s = 10;
  /// Whenever it is, it may only have become too small to tell, at these odds.
  double lingering_odds = 0.5;
};

/// Weighs every declared failure against the filter's innovations, applies the one that wins, and says how far the
/// others may have carried the position. It is the likelihood ratio test of Willsky and Jones, with a prior on the
/// size.
class Monitor {
 public:
  static constexpr int kOnsets = 5;

  explicit Monitor(std::vector<FailureMode> modes, const MonitorOptions& options = {});

  /// How many signatures the filter must carry.
  [[nodiscard]] int supposed_steps() const { return steps_; }

  /// Call a few times a second, with nothing pending in the filter.
  void judge(Msckf& filter, FaultLog& faults);
  /// Something other than the innovations has made this fault likely, up to a `level` of one.
  void suspect(Fault fault, double level = 1);
  /// It has raised by so much the odds that it began since then.
  void suspect_since(Fault fault, Time since, double odds);
  /// It has made it certain. Undoes what the fault has most likely done.
  void convict(Fault fault, Msckf& filter);
  /// The source is left out from now on, and the states of its failure are forgotten.
  void dismiss(Fault fault, Msckf& filter);
  /// Drops the onsets of one mode so far.
  void forget(Fault fault);
  /// The filter has been set anew, and all that spoke of a failure was its own error.
  void begin_anew();

  /// True if the source should be left out.
  [[nodiscard]] bool is_failing(Fault fault) const;
  /// The earliest of those that have been applied since its source was last sound.
  [[nodiscard]] std::optional<Time> onset_of(Fault fault) const;
  /// On each level axis. With it the filter's radius holds 95 % of the mixture of the filter and the hypotheses.
  [[nodiscard]] double added_variance_m2() const { return added_variance_m2_; }

 private:
  /// One mode from one onset.
  struct Hypothesis : StepEvidence {
    int row = 0;  // its first among the signatures
    Time onset{};
    double prior_odds = 0;  // zero if it is not in use
    double weight = 0;
  };

  struct Watched {
    FailureMode mode;
    std::array<Hypothesis, kOnsets> hypotheses;  // the newest first
    double suspicion = 0;
    double next_odds = 0;  // added to those of the next onset
    double weight = 0;
    Eigen::Vector3d found = Eigen::Vector3d::Zero();      // how far its states have moved since they first stepped
    Eigen::Vector3d corrected = Eigen::Vector3d::Zero();  // the filter's sum, when that was last counted
    bool is_accused = false;
    double notable_s = 0;
    bool is_failing = false;
    double open_s = 0;
    std::optional<Time> onset;
  };

  void begin_onset(Watched& watched, double span_s, Msckf& filter) const;
  void merge_onsets(Watched& watched, Time now) const;
  /// Shares out the weights between the hypotheses and the filter, and returns the filter's.
  double share_weights();
  [[nodiscard]] double share_of(Suspect suspect) const;
  /// The mean of the hypotheses' corrections, in `correction_`.
  void find_correction(const Signatures& signatures);
  void apply(Msckf& filter);
  void accuse();
  void name_if_lasting(Watched& watched, double dt_s, const Msckf& filter, FaultLog& faults) const;
  void exclude_if_sure(Watched& watched, double dt_s, Msckf& filter, FaultLog& faults) const;
  void close(Watched& watched, Msckf& filter) const;
  void widen_radius(double filter_weight, Msckf& filter);

  MonitorOptions options_;
  std::vector<Watched> watched_;
  int steps_ = 0;
  std::optional<Time> judged_at_;
  double unbegun_s_ = 0;
  double refuted_s_ = 0;
  double added_variance_m2_ = 0;
  // Scratch space.
  Eigen::VectorXd correction_;
  Eigen::MatrixXd spread_;
  std::vector<MixturePart> parts_;
};

}  // namespace godwit::tight
