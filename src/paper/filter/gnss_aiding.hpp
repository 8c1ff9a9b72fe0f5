#pragma once

#include "core/sensors/pace.hpp"
#include "inertial/fix_innovation.hpp"
#include "paper/filter/so3_filter.hpp"

namespace godwit {

[[nodiscard]] Motion motion_of(const So3Filter& filter);

struct GnssAidingOptions {
  /// Twice the interval of the slowest usual receiver. Later than that, fixes have stopped.
  double timeout_s = 2;
  /// The paper believes every fix, so only one that no receiver's noise explains is passed over.
  double wild_fix_sigmas = 10;
  /// Faster fixes repeat the same error, and share its weight.
  double position_error_lasts_s = 1;
  /// How unevenly a receiver's fixes are stamped, where its delay is not trusted.
  double timing_jitter_s = 0.02;
  /// Only a wrong attitude carries the estimate away from good fixes again so soon.
  double repeated_jump_s = 10;
};

/// Gives GNSS fixes to the SO(3) filter at their own time.
///
/// As in the paper, GNSS is believed: a wild fix is passed over, but fixes that go on disagreeing move the estimate.
class GnssAiding {
 public:
  explicit GnssAiding(const GnssCalibration& gnss, const GnssAidingOptions& options = {})
      : options_(options), gnss_(gnss) {}

  /// False if the fix was passed over.
  bool apply(const GnssSample& fix, const MotionHistory& history, So3Filter& filter);
  /// For the fix that the filter started from.
  void mark(Time time) { used_.mark(time); }

  [[nodiscard]] bool is_live(Time now) const { return used_.is_live(now); }
  [[nodiscard]] std::uint32_t resets() const { return resets_; }

 private:
  void jump_to(const FixInnovation& innovation, Time time, So3Filter& filter);

  GnssAidingOptions options_;
  GnssCalibration gnss_;
  Pace used_{options_.timeout_s};
  std::optional<Time> jump_time_;
  std::uint32_t resets_ = 0;
};

}  // namespace godwit
