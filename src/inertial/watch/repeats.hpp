#pragma once

#include <algorithm>

#include "godwit/samples.hpp"

namespace godwit {

/// Tells when a sensor whose noise has always shown gives the very same value again.
class Repeats {
 public:
  void add(Time time, double value) {
    if (value == value_) return;
    // A coarse or noiseless sensor changes seldom, and its repeats mean nothing.
    constexpr Time kLively = std::chrono::milliseconds(600);
    lively_changes_ = std::clamp(lively_changes_ + (time - changed_ < kLively ? 1 : -kEnough), 0, 2 * kEnough);
    value_ = value;
    changed_ = time;
  }

  /// Zero for a sensor that is not lively.
  [[nodiscard]] double stuck_s(Time time) const { return lively_changes_ < kEnough ? 0 : to_seconds(time - changed_); }

 private:
  static constexpr int kEnough = 20;

  double value_ = 0;
  Time changed_{};
  int lively_changes_ = 0;
};

}  // namespace godwit
