#pragma once

#include <optional>
#include <vector>

#include "logs/video/frames.hpp"

namespace godwit {

/// How much of a picture's contrast lies in its finest detail: 0.06 for a blur, and from 0.2 up for a sharp one.
/// Noise does not count. Empty if it has no texture.
[[nodiscard]] std::optional<double> sharpness_of(const Frame& frame);

/// Finds by how much the frames' stamps are late, from how the picture slides as the aircraft is rocked.
class DelayProbe {
 public:
  void add(const ImuSample& sample);
  /// Its stamp is on the IMU's clock.
  void add(const Frame& frame);
  /// Empty unless the picture has clearly moved with the gyros.
  [[nodiscard]] std::optional<Time> delay() const;

 private:
  struct Slide {
    Time from;
    Time to;
    double length_px;
  };
  [[nodiscard]] Eigen::Vector2d tilt_at(Time time) const;
  [[nodiscard]] double correlation_at(Time delay) const;

  std::vector<Time> imu_times_;
  std::vector<Eigen::Vector2d> tilts_rad_;  // the sums of roll and pitch rates
  std::optional<Time> last_stamp_;
  Eigen::MatrixXf last_picture_;
  std::vector<Slide> slides_;
};

}  // namespace godwit
