#pragma once

#include "inertial/fix_residual.hpp"
#include "inertial/pace.hpp"
#include "inertial/so3_filter.hpp"

namespace godwit {

[[nodiscard]] Motion motion_of(const So3Filter& filter);

/// Gives GNSS fixes to the SO(3) filter at their own time, and learns how late they come.
///
/// As in the paper, GNSS is believed: a wild fix is passed over, but fixes that go on disagreeing move the estimate.
class GnssAiding {
 public:
  explicit GnssAiding(const GnssCalibration& gnss) : gnss_(gnss), delay_variance_(square(gnss.delay_sigma_s)) {}

  /// False if the fix was passed over.
  bool apply(const GnssSample& fix, const MotionHistory& history, So3Filter& filter);
  /// For the fix that the filter started from.
  void mark(Time time) { used_.mark(time); }

  [[nodiscard]] bool is_live(Time now) const { return used_.is_live(now); }
  [[nodiscard]] std::uint32_t resets() const { return resets_; }

 private:
  void jump_to(const FixResidual& residual, Time time, So3Filter& filter);
  void refine_delay(const FixResidual& residual, const Eigen::Vector3d& acceleration_n,
                    const Eigen::Vector3d& predicted_variance);

  GnssCalibration gnss_;
  double delay_variance_;
  Pace used_{2};
  std::optional<Time> jump_time_;
  std::uint32_t resets_ = 0;
};

}  // namespace godwit
