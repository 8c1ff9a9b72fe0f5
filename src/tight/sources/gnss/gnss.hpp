#pragma once

#include "tight/source.hpp"
#include "tight/sources/gnss/gnss_monitor.hpp"
#include "tight/sources/gnss/heading_finder.hpp"

namespace godwit::tight {

struct GnssOptions {
  GnssFusionOptions fusion;
  GnssMonitorOptions monitor;
  HeadingFinderOptions heading;
  /// Times the horizontal one. No satellite is below, so the altitude's offset is larger.
  double vertical_offset_factor = 1.5;
  /// In metres: a change of satellites. In seconds: a link that clogs. In m/s: fixes that creep away.
  FailureOptions step{.least_sigma = 2, .most_sigma = 20, .per_hour = 1};
  FailureOptions delay{.least_sigma = 0.2, .most_sigma = 1.2, .per_hour = 0.3, .notable = 0.25};
  FailureOptions slide{.least_sigma = 0.3, .most_sigma = 8, .per_hour = 0.1, .notable = 0.25};
  /// Fixes that slid may have done so for this long before it showed.
  Time unnoticed = std::chrono::seconds(90);
};

/// Satellite fixes. They also find the heading.
class Gnss final : public Source {
 public:
  using Options = GnssOptions;
  static constexpr std::string_view kName = "gnss";

  explicit Gnss(const Setup& setup, const GnssOptions& options = {});

  void declare(Prior& prior) const override;
  void start(Msckf& filter) const override;
  Outcome add(GnssSample sample, Context& context);
  void before_imu(const ImuSample& sample, Context& context) override;
  void on_tick(const Tick& tick, Context& context) override;

  void describe(const Context& context, Estimate& estimate, Eigen::Matrix3d& position_covariance_n) const override;
  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override;
  [[nodiscard]] bool is_at_odds(const Context& context) const override { return monitor_.is_in_dispute(context.now()); }
  void hand_over(const Context& context, double gap_s, Handover& handover) const override;

  /// Imagery has shown the fixes to be so far off, and last showed them true at `true_at`.
  void condemn(double apart_m, Time true_at, Context& context);
  /// A map has shown another heading.
  void reset_heading(const State& x, double sigma_rad, Context& context) const {
    heading_.reset(x, {2e-3, 2e-3, square(sigma_rad)}, context);
  }

  /// How much further off than its radius a fault may have carried the estimate.
  [[nodiscard]] double slack_m() const { return monitor_.reach().slack_m(); }
  [[nodiscard]] bool is_live(Time now) const { return monitor_.is_live(now); }
  [[nodiscard]] bool has_proven_heading() const { return heading_.is_proven(); }
  [[nodiscard]] bool is_seeking_heading() const { return heading_.is_searching(); }
  /// Where the last fix was used, from a satellite or from imagery, or else the start.
  [[nodiscard]] const Eigen::Vector3d& last_known_e() const { return last_known_e_; }

 private:
  /// Frees the filter from fixes that have slid since then.
  void drop_slide(Time since, Context& context);

  GnssOptions options_;
  GnssCalibration gnss_;
  bool starts_from_a_fix_;
  GnssMonitor monitor_;
  HeadingFinder heading_;
  Eigen::Vector3d last_known_e_;
  bool is_far_from_typed_;
  std::uint32_t heading_resets_ = 0;
};

}  // namespace godwit::tight
