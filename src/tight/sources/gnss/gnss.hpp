#pragma once

#include "tight/source.hpp"
#include "tight/sources/gnss/fix_trust.hpp"
#include "tight/sources/gnss/heading_finder.hpp"

namespace godwit::tight {

struct GnssOptions {
  GnssFusionOptions fusion;
  FixTrustOptions trust;
  HeadingFinderOptions heading;
  /// Times the horizontal one. No satellite is below, so the altitude's offset is larger.
  double vertical_offset_factor = 1.5;
  /// In metres: a change of satellites. In seconds: a link that clogs. In m/s: fixes that creep away.
  FailureOptions step{.least_sigma = 2, .most_sigma = 20, .per_hour = 1};
  FailureOptions delay{.least_sigma = 0.2, .most_sigma = 1.2, .per_hour = 0.3, .notable = 0.25};
  FailureOptions slide{.least_sigma = 0.3, .most_sigma = 8, .per_hour = 0.1, .notable = 0.25};
  /// Fixes that slid may have done so for this long before it showed, and for the next before their likeliest onset.
  Time unnoticed = std::chrono::seconds(90);
  Time onset_slack = std::chrono::seconds(3);
};

/// Satellite fixes. They also find the heading.
class Gnss final : public Source {
 public:
  using Options = GnssOptions;
  static constexpr std::string_view kName = "gnss";

  explicit Gnss(const Setup& setup, const GnssOptions& options = {});

  void declare(Prior& prior) const override;
  Outcome add(GnssSample sample, Context& context);
  void add(const ImuSample& sample, Context& context);
  void on_tick(const Tick& tick, Context& context) override;
  void on_event(const Event& event, Context& context) override;
  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override;
  void hand_over(const Context& /*context*/, double /*gap_s*/, Handover& handover) const override {
    trust_.hand_over(handover);
  }

 private:
  [[nodiscard]] Outcome act_on(FixTrust::Verdict verdict, const GnssInnovation& innovation, Context& context);
  /// Frees the filter from fixes that have slid since then.
  void drop_slide(Time since, Context& context);
  void publish(Context& context) const;

  GnssOptions options_;
  GnssCalibration gnss_;
  bool starts_from_a_fix_;
  bool is_first_start_;
  double offset_variance_m2_;  // that the position has been given for it
  GnssFusion fusion_;
  FixTrust trust_;
  HeadingFinder heading_;
};

}  // namespace godwit::tight
