#pragma once

#include <Eigen/Core>

namespace godwit::tight {

struct OutputSmootherOptions {
  /// The time constant of the slide: slower than an autopilot's turn onto its track, and soon over.
  double easing_s = 4;
};

/// A turn can reveal the drift of minutes at once. An autopilot is better served if the position slides there.
class OutputSmoother {
 public:
  explicit OutputSmoother(const OutputSmootherOptions& options = {}) : options_(options) {}

  /// By how much a source has moved the filter's position.
  void note_correction(const Eigen::Vector3d& correction_e) { noted_e_ += correction_e; }
  /// Call after each sample.
  void hold_back_corrections(const Eigen::Matrix3d& R_e_n) {
    held_back_n_ += R_e_n.transpose() * noted_e_;
    noted_e_.setZero();
  }
  void fade(double dt_s) { held_back_n_ *= options_.easing_s / (options_.easing_s + dt_s); }
  /// For a reset, which the autopilot is told of.
  void release() { held_back_n_.setZero(); }

  /// The filter's position less the estimate's.
  [[nodiscard]] const Eigen::Vector3d& held_back_n() const { return held_back_n_; }

 private:
  OutputSmootherOptions options_;
  Eigen::Vector3d noted_e_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d held_back_n_ = Eigen::Vector3d::Zero();
};

}  // namespace godwit::tight
