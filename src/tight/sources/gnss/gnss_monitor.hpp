#pragma once

#include "core/estimator/estimator.hpp"
#include "core/sensors/pace.hpp"
#include "tight/sources/gnss/gnss_fusion.hpp"
#include "tight/sources/gnss/origin.hpp"
#include "tight/sources/gnss/reach.hpp"

namespace godwit::tight {

struct GnssMonitorOptions {
  ReachOptions reach;
  OriginOptions origin;

  /// Twice the interval of the slowest usual receiver. Later than that, fixes have stopped.
  double timeout_s = 2;
  /// A search for the heading outlasts a silence by this much more.
  Time grace = std::chrono::seconds(2);

  /// Squared sigmas over three axes, which a good fix passes less than once in a hundred thousand.
  double gate_chi2 = 30;
  /// Squared sigmas. Returning fixes must do better than the gate, or they would come and go.
  double agreement_chi2 = 16;
  /// Fixes that lie no further along the track than so many seconds of flight may only be late, and the monitor tells.
  double longest_delay_s = 2.2;
  /// Receivers are worse than they say now and then, and that is no reason to drop them.
  double slack_m = 2;
  double slack_mps = 0.05;
  /// A slow slide shows in the velocity only once the noise is averaged for this long.
  double smoothing_s = 3;
  /// Fewer refused fixes in a row are outliers.
  int refusals_to_stop = 3;

  /// Squared sigmas. The estimate is smooth, so an innovation that steps by four sigmas is the receiver's doing.
  double step_chi2 = 16;
  /// A gust can change the velocity by 2 m/s between two fixes.
  double step_floor_m2ps2 = 4;
  /// In a harder manoeuvre, the IMU may be the one at fault.
  double calm_mps2 = 4;

  /// Probation is this share of the time away, within these bounds: a receiver that has just found its satellites
  /// wanders for a few seconds.
  double away_per_probation = 5;
  double shortest_probation_s = 1;
  double longest_probation_s = 5;
  /// For each time that it was caught out, up to this count. A silence as long may be a new receiver, and clears it.
  double exclusion_s = 10;
  std::uint32_t most_exclusions = 6;
  /// Steady fixes that never agree overrule the estimate after this. With vision the estimate is seldom what is wrong.
  double patience_with_vision_s = 30;
  double most_blind_patience_s = 15;
  /// Returning fixes that move as vision does not for so long are caught out.
  double longest_slide_s = 5;
  /// Fixes that were caught out may still overrule it, if they move as it does and lie within so many radii.
  double excluded_radii = 4;
  /// A fault of the IMU so shortly before, or at any time after, may be what made them look false.
  Time imu_alibi = std::chrono::seconds(20);
};

/// Decides whether GNSS is to be believed, and fuses the fixes that are.
class GnssMonitor {
 public:
  /// What a fix is judged by, beside the filter.
  struct Scene {
    bool has_vision;
    bool is_flying;
    bool has_heading;
    FaultLog& faults;
  };

  struct Verdict {
    Outcome outcome = Outcome::kUsed;
    /// Where the fix has overruled the filter, by a jump that the clones could not follow.
    std::optional<Eigen::Vector3d> jump_n;
  };

  GnssMonitor(const Config& config, const Start& start, const GnssMonitorOptions& options = {},
              const GnssFusionOptions& fusion = {});

  Verdict judge(const GnssSample& fix, const Scene& scene, Context& context);
  /// The estimate was at fault, and has been mended.
  void pardon(Time now, FaultLog& faults);
  void hand_over(Handover& handover) const;
  /// Leaves out fixes that have pulled the filter. `is_certain` if no fault of the filter could make them look so.
  void exclude_sliding(Time now, bool is_certain);
  [[nodiscard]] Reach& reach() { return reach_; }
  [[nodiscard]] const Reach& reach() const { return reach_; }
  [[nodiscard]] std::uint32_t exclusions() const { return exclusions_; }
  /// True if the fixes were last left out for a step or a flag of their own, before they could pull the estimate.
  [[nodiscard]] bool was_caught() const { return was_caught_; }

  [[nodiscard]] bool is_live(Time now) const { return standing_ == Standing::kTrusted && used_.is_live(now); }
  /// True when fixes have stopped coming, good or bad.
  [[nodiscard]] bool is_gone(Time now) const { return !arrivals_.is_live(now - options_.grace); }
  /// How often the estimate was moved by taking GNSS back or by undoing it.
  [[nodiscard]] std::uint32_t resets() const { return resets_; }
  [[nodiscard]] bool is_known_false() const { return is_known_false_; }
  /// True while fixes come, and it is open whether they or the estimate are wrong.
  [[nodiscard]] bool is_in_dispute(Time now) const {
    return arrivals_.is_live(now) && !is_known_false_ && !agrees_ && standing_ != Standing::kTrusted && !was_caught_;
  }
  /// How far away the other place lies where the aircraft may be. Zero if there is none.
  [[nodiscard]] double rival_m(Time now) const;
  /// True once the first fixes have been given up for others. Only a new filter can move so far.
  [[nodiscard]] bool has_new_origin() const { return has_new_origin_; }

 private:
  enum class Standing : std::uint8_t {
    kTrusted,
    kOnProbation,  ///< It fell silent or drifted off. It comes back by agreeing, or by outlasting the estimate.
    kExcluded,     ///< It was caught out, and comes back only by agreeing, or nearly so.
  };

  [[nodiscard]] bool has_stepped(const GnssInnovation& innovation, Time time) const;
  [[nodiscard]] bool may_be_late(GnssInnovation innovation, double gate_chi2) const;
  /// Updates a running mean of the velocity's innovation, and tests it.
  [[nodiscard]] double smoothed_velocity_chi2(GnssInnovation innovation, Eigen::Vector3d& mean_n) const;
  Outcome while_trusted(const GnssSample& fix, const GnssInnovation& innovation, const Scene& scene, Msckf& filter);
  Verdict while_untrusted(Time time, const GnssInnovation& innovation, const Scene& scene, Msckf& filter);
  /// Decides whether a fix is a rival to the origin, or is known to be false.
  void screen(Time time, const Eigen::Vector2d& offset_ne, bool is_smooth, const Scene& scene, const Msckf& filter);
  [[nodiscard]] bool may_overrule(const GnssInnovation& innovation, bool moves_alike, bool has_vision,
                                  const Msckf& filter) const;
  void exclude(Time time);
  void blame(Time time, const GnssInnovation& innovation, const Scene& scene);
  void begin_probation(Time time);

  GnssMonitorOptions options_;
  GnssFusion fusion_;
  Origin origin_;
  Reach reach_;
  Standing standing_;
  Pace used_;
  Pace arrivals_;
  std::optional<GnssInnovation> last_innovation_;
  bool began_suddenly_ = false;  // the present run of refused fixes
  int refused_ = 0;
  Time smooth_since_{};
  Eigen::Vector2d steady_offset_ne_ = Eigen::Vector2d::Zero();
  Time agreed_since_{};
  Time moved_alike_at_{};
  Eigen::Vector3d probation_mean_n_ = Eigen::Vector3d::Zero();
  std::uint32_t resets_ = 0;
  std::uint32_t exclusions_ = 0;
  Time excluded_at_{};
  bool was_caught_ = false;  // by its own step or flag, which no fault of the filter explains
  bool is_known_false_ = false;
  bool agrees_ = true;
  bool is_rival_ = false;
  bool has_new_origin_ = false;
  double disputed_m_ = 0;
};

}  // namespace godwit::tight
