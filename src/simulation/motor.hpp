#pragma once

#include <cmath>

#include "core/geometry/so3.hpp"
#include "simulation/ground/noise.hpp"
#include "simulation/random.hpp"

namespace godwit {

/// The motor's tremor, which both the IMU and the camera feel: about 83 Hz, give or take 4.
class MotorTremor {
 public:
  explicit MotorTremor(std::uint32_t seed) : key_(Random(seed, "motor").bits()) {}

  /// From -1 to 1.
  [[nodiscard]] double at(double time_s) const {
    return std::sin(2 * kPi * (83 * time_s + noise_at(key_, {{8, 26}}, {time_s, 0.5})));
  }

 private:
  std::uint64_t key_;
};

}  // namespace godwit
