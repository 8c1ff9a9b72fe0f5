#pragma once

#include <Eigen/Core>
#include <algorithm>

namespace godwit {

struct ReckoningOptions {
  /// Over a gust's length.
  double averaging_s = 5;
  /// A slower step is mostly error, and says little of the scale.
  double slowest_mps = 2;
};

/// What dead reckoning has lately lacked against a scene: the scene's own scale, and a velocity, which is mostly wind.
/// They are kept apart since only the first turns with the aircraft.
class ReckoningError {
 public:
  explicit ReckoningError(const ReckoningOptions& options = {}) : options_(options) {}

  /// The step in the scene that a dead-reckoned one stands for.
  [[nodiscard]] Eigen::Vector3d step_m(const Eigen::Vector3d& reckoned_m, double dt_s) const {
    return scale_ * reckoned_m + velocity_m_ * dt_s;
  }

  void learn(const Eigen::Vector3d& reckoned_m, const Eigen::Vector3d& seen_m, double dt_s) {
    if (!(dt_s > 0)) return;
    const Eigen::Vector3d miss_mps = (seen_m - step_m(reckoned_m, dt_s)) / dt_s;
    const Eigen::Vector3d reckoned_mps = reckoned_m / dt_s;
    span_s_ = std::min(span_s_ + dt_s, options_.averaging_s + dt_s);
    const double by_scale =
        miss_mps.dot(reckoned_mps) / (reckoned_mps.squaredNorm() + options_.slowest_mps * options_.slowest_mps);
    scale_ += dt_s / span_s_ * by_scale;
    velocity_m_ += dt_s / (dt_s + options_.averaging_s) * (miss_mps - by_scale * reckoned_mps);
  }

 private:
  ReckoningOptions options_;
  double scale_ = 1;
  Eigen::Vector3d velocity_m_ = Eigen::Vector3d::Zero();
  double span_s_ = 0.5;  // what the first guess is worth
};

}  // namespace godwit
