#pragma once

#include <optional>

#include "godwit/calibration.hpp"
#include "godwit/samples.hpp"

namespace godwit {

struct CompassNoiseOptions {
  /// How long a motor or a servo disturbs the field.
  double disturbance_s = 2;
  /// In nT^2 s: what no bias can stand for as the aircraft turns.
  double soft_iron_density = 60.0 * 60.0;
  /// A fifth of the Earth's field, past which the compass is of no use.
  double swamped_nt = 6000;
};

/// How far to trust a compass sample. Motors and servos disturb the field for seconds at a time, and that does not
/// average out as noise would.
class CompassNoise {
 public:
  explicit CompassNoise(const MagCalibration& mag, const CompassNoiseOptions& options = {})
      : options_(options), white_variance_(mag.noise_nt * mag.noise_nt) {}

  /// The variance per axis to give this sample. `predicted_variance` is that of the filter's own prediction.
  [[nodiscard]] double variance(Time time, const Eigen::Vector3d& innovation_nt,
                                const Eigen::Vector3d& predicted_variance);
  [[nodiscard]] bool is_swamped() const { return excess_variance_ > options_.swamped_nt * options_.swamped_nt; }

 private:
  CompassNoiseOptions options_;
  double white_variance_;
  double excess_variance_ = 0;
  std::optional<Time> time_;
};

}  // namespace godwit
