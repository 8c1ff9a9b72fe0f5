#pragma once

#include "core/sensors/pace.hpp"
#include "tight/sources/gnss/gnss_fusion.hpp"
#include "tight/sources/gnss/origin.hpp"

namespace godwit::tight {

struct FixTrustOptions {
  OriginOptions origin;
  /// Twice the interval of the slowest usual receiver. Later than that, fixes have stopped.
  double timeout_s = 2;
  /// Squared sigmas over three axes, which a good fix passes less than once in a hundred thousand.
  double gate_chi2 = 30;
  /// Squared sigmas. Returning fixes must do better than the gate, or they would come and go.
  double agreement_chi2 = 16;
  /// Squared sigmas. The position cannot step, so an innovation that does by four sigmas is the receiver's doing.
  double step_chi2 = 16;
  /// A gust can change the velocity by this much between two fixes.
  double leap_mps = 2;
  /// Fixes that lie no further along the track than so many seconds of flight may only be late, and the monitor tells.
  double longest_delay_s = 2.2;
  /// Receivers are worse than they say now and then, and that is no reason to drop them.
  double slack_m = 2;
  double slack_mps = 0.05;
  /// A slow slide shows in the velocity only once the noise is averaged for this long.
  double smoothing_s = 3;
  /// True fixes lie within so many radii, and this much besides, of where the worst drift could have led.
  double radii = 3;
  double receiver_error_m = 50;
  /// Fixes that are false by less come back as soon as they agree.
  double remembered_m = 100;
  /// Probation is this share of the time away, within these bounds: a receiver that has just found its satellites
  /// wanders for a few seconds.
  double away_per_probation = 5;
  double shortest_probation_s = 1;
  double longest_probation_s = 5;
  /// For each time that it was excluded, up to this count. A silence as long may be a new receiver, and clears it.
  double exclusion_s = 10;
  std::uint32_t most_exclusions = 6;
  /// Steady fixes that never agree overrule the estimate after this. With vision the estimate is seldom what is wrong.
  double patience_with_vision_s = 30;
  double most_blind_patience_s = 15;
};

/// Decides which runs of fixes are used. A run begins at a step or after a silence, where no linear model reaches.
/// Within a run that is in use, whatever goes wrong is the monitor's to find.
class FixTrust {
 public:
  enum class Verdict : std::uint8_t {
    kRefuse,
    kWait,
    kFuse,
    kTakeBack,   ///< The first of a run that has agreed for long enough.
    kOverrule,   ///< The estimate is what went wrong, and must jump to this fix.
    kStartAnew,  ///< The first fixes were false. Only a new filter can move so far.
  };

  FixTrust(const Config& config, const Start& start, const FixTrustOptions& options = {});

  [[nodiscard]] Verdict judge(const GnssSample& fix, const GnssInnovation& innovation, Context& context);
  /// Leaves the fixes out until they have agreed for long.
  void exclude(Time now);
  /// The estimate was at fault, and has been mended.
  void lift_exclusion() { is_excluded_ = false; }
  void hand_over(Handover& handover) const;

  [[nodiscard]] bool is_live(Time now) const { return is_in_use_ && used_.is_live(now); }
  [[nodiscard]] const Pace& arrivals() const { return arrivals_; }
  [[nodiscard]] bool is_known_false() const { return run_ == Run::kFalse; }
  /// True while fixes come, and it is open whether they or the estimate are wrong.
  [[nodiscard]] bool is_in_dispute(Time now) const {
    return arrivals_.is_live(now) && !is_in_use_ && !is_known_false() && !agrees_;
  }
  /// How far away the other place lies where the aircraft may be. Zero if there is none.
  [[nodiscard]] double second_place_m(Time now) const {
    return std::max(origin_.second_place_m(), run_ == Run::kSecondPlace || arrivals_.is_live(now) ? disputed_m_ : 0);
  }

 private:
  /// What a run that is not in use may be.
  enum class Run : std::uint8_t { kPossible, kSecondPlace, kFalse };

  [[nodiscard]] bool has_stepped(const GnssInnovation& innovation, Time time) const;
  [[nodiscard]] bool has_leapt(const GnssInnovation& innovation, Time time) const;
  [[nodiscard]] bool fits(GnssInnovation innovation, double gate_chi2, bool may_be_late) const;
  [[nodiscard]] Verdict while_in_use(Time time, const GnssInnovation& innovation, Context& context);
  void classify(Time time, const Eigen::Vector2d& offset_ne, bool is_new_run, Context& context);
  [[nodiscard]] Verdict while_out_of_use(Time time, GnssInnovation innovation, Context& context);
  /// However wide the radius grows, fixes with this offset stay refused.
  void remember_false(const Eigen::Vector2d& offset_ne);
  void begin_probation(Time time);

  FixTrustOptions options_;
  Origin origin_;
  Pace used_;
  Pace arrivals_;
  std::optional<GnssInnovation> last_;
  bool is_in_use_;
  bool is_after_step_ = false;
  int leaps_ = 0;
  bool is_excluded_ = false;
  bool has_new_origin_ = false;
  std::uint32_t exclusions_ = 0;
  std::optional<Eigen::Vector2d> false_offset_ne_;
  double first_false_m_ = 0;

  // Of a run that is not in use.
  Run run_ = Run::kPossible;
  bool agrees_ = true;
  Time agreed_since_{};
  Time steady_since_{};
  Time moved_alike_at_{};
  Eigen::Vector2d steady_offset_ne_ = Eigen::Vector2d::Zero();
  Eigen::Vector3d mean_velocity_n_ = Eigen::Vector3d::Zero();  // of the innovations
  double disputed_m_ = 0;
};

}  // namespace godwit::tight
