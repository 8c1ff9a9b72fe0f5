#pragma once

#include <algorithm>

#include "tight/filter/noise_learner.hpp"
#include "tight/sources/camera/camera_clock.hpp"

namespace godwit::tight {

struct CameraShakeOptions {
  /// At first those of a camera on rubber dampers, stamped by a busy computer; then learned within these bounds.
  double flex_rad = 5e-4;
  double least_flex_rad = 3e-5;
  double most_flex_rad = 0.02;
  double jitter_s = 2e-3;
  double least_jitter_s = 2e-4;
  double most_jitter_s = 0.03;
  /// One clone in so many is probed, which leaves time for the first tracks through it to end.
  int clones_per_probe = 3;
  NoiseLearnerOptions learner;
};

/// The errors that each keyframe has for itself: the mount flexes, and the stamp jitters. Its states are probes.
class CameraShake {
 public:
  static constexpr int kFlex = state_index<Tracks, 0, 3>();
  static constexpr int kJitter = state_index<Tracks, 3>();

  explicit CameraShake(const CameraShakeOptions& options = {})
      : options_(options),
        flex_rad_(options.flex_rad),
        jitter_s_(options.jitter_s),
        flex_(options.learner),
        jitter_(options.learner) {}

  /// Call for each pose that is about to be cloned.
  void add_to(CameraPose& pose, Msckf& filter) {
    const Eigen::Matrix<double, 6, 1> by_delay = pose.jacobian.col(CameraClock::kDelay);
    if (clones_++ % options_.clones_per_probe != 0) {
      pose.own_covariance.diagonal().head<3>().array() += square(flex_rad_);
      pose.own_covariance += square(jitter_s_) * by_delay * by_delay.transpose();
      return;
    }
    if (clones_ > 1) {
      flex_rad_ = std::clamp(flex_rad_ * std::sqrt(flex_.learn(filter, kFlex, 3, square(flex_rad_))),
                             options_.least_flex_rad, options_.most_flex_rad);
      jitter_s_ = std::clamp(jitter_s_ * std::sqrt(jitter_.learn(filter, kJitter, 1, square(jitter_s_))),
                             options_.least_jitter_s, options_.most_jitter_s);
    }
    NoiseLearner::renew(filter, kFlex, 3, square(flex_rad_));
    NoiseLearner::renew(filter, kJitter, 1, square(jitter_s_));
    pose.jacobian.block<3, 3>(0, kFlex).setIdentity();
    pose.jacobian.col(kJitter) = by_delay;
  }

  [[nodiscard]] double flex_rad() const { return flex_rad_; }
  [[nodiscard]] double jitter_s() const { return jitter_s_; }

 private:
  CameraShakeOptions options_;
  double flex_rad_;
  double jitter_s_;
  NoiseLearner flex_;
  NoiseLearner jitter_;
  int clones_ = 0;
};

}  // namespace godwit::tight
