#pragma once

#include <algorithm>

#include "godwit/samples.hpp"

namespace godwit {

/// Tells when a stream is no longer a measurement: it gives one value again and again under fresh stamps, more often
/// than it ever did by itself, or exactly zero.
class StreamScreen {
 public:
  /// A stream that `is_smooth` need not show noise first. Any other does, as a noiseless one may rightly stand still.
  explicit StreamScreen(bool is_smooth = false) : is_smooth_(is_smooth) {}

  [[nodiscard]] bool is_stuck(Time time, const Eigen::Vector3d& value) {
    const bool has_become_zero = value.isZero(0) && !value_.isZero(0) && usual_repeats_ < 1;
    if (value == value_) {
      ++repeats_;
    } else if (!has_become_zero) {
      note_change(time, value);
    }
    return changes_ >= kEnough && (is_smooth_ || reversals_ > kNoisyShare) &&
           (has_become_zero || static_cast<double>(repeats_) > 2 * usual_repeats_);
  }

  /// Since the last new value.
  [[nodiscard]] double stuck_s(Time time) const { return to_seconds(time - changed_at_); }

 private:
  static constexpr int kEnough = 20;
  static constexpr double kMemory = 200;       // in changes
  static constexpr double kNoisyShare = 0.05;  // white noise turns back two times in three

  void note_change(Time time, const Eigen::Vector3d& value) {
    // A coarse sensor, or one that is logged faster than it reads, repeats by itself. One failure must not pass for
    // that.
    usual_repeats_ =
        std::max(usual_repeats_ * (1 - 1 / kMemory), std::min(static_cast<double>(repeats_), 2 * usual_repeats_ + 1));
    const Eigen::Vector3d step = value - value_;
    changes_ = std::min(changes_ + 1, kEnough);
    reversals_ += ((step.dot(step_) < 0 ? 1 : 0) - reversals_) / kMemory;
    value_ = value;
    step_ = step;
    changed_at_ = time;
    repeats_ = 0;
  }

  bool is_smooth_;
  Eigen::Vector3d value_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d step_ = Eigen::Vector3d::Zero();
  Time changed_at_{};
  std::int64_t repeats_ = 0;
  int changes_ = 0;
  double usual_repeats_ = 0;
  double reversals_ = 0;
};

}  // namespace godwit
