#pragma once

#include "core/sensors/pace.hpp"
#include "inertial/fix_innovation.hpp"
#include "paper/filter/so3_filter.hpp"

namespace godwit {

[[nodiscard]] Motion motion_of(const So3Filter& filter);

/// Gives GNSS fixes to the SO(3) filter at their own time.
///
/// As in the paper, GNSS is believed: a wild fix is passed over, but fixes that go on disagreeing move the estimate.
class GnssAiding {
 public:
  explicit GnssAiding(const GnssCalibration& gnss) : gnss_(gnss) {}

  /// False if the fix was passed over.
  bool apply(const GnssSample& fix, const MotionHistory& history, So3Filter& filter);
  /// For the fix that the filter started from.
  void mark(Time time) { used_.mark(time); }

  [[nodiscard]] bool is_live(Time now) const { return used_.is_live(now); }
  [[nodiscard]] std::uint32_t resets() const { return resets_; }

 private:
  void jump_to(const FixInnovation& innovation, Time time, So3Filter& filter);

  GnssCalibration gnss_;
  Pace used_{2};
  std::optional<Time> jump_time_;
  std::uint32_t resets_ = 0;
};

}  // namespace godwit
