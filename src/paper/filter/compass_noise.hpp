#pragma once

#include <optional>

#include "godwit/calibration.hpp"
#include "godwit/samples.hpp"

namespace godwit {

/// How far to trust a compass sample. Motors and servos disturb the field for seconds at a time, and that does not
/// average out as noise would.
class CompassNoise {
 public:
  explicit CompassNoise(const MagCalibration& mag) : white_variance_(mag.noise_nt * mag.noise_nt) {}

  /// The variance per axis to give this sample. `predicted_variance` is that of the filter's own prediction.
  [[nodiscard]] double variance(Time time, const Eigen::Vector3d& innovation_nt,
                                const Eigen::Vector3d& predicted_variance);
  /// True while the disturbance is as large as a fifth of the Earth's field.
  [[nodiscard]] bool is_swamped() const { return excess_variance_ > 6000.0 * 6000.0; }

 private:
  double white_variance_;
  double excess_variance_ = 0;
  std::optional<Time> time_;
};

}  // namespace godwit
