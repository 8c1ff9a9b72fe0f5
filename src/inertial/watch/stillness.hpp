#pragma once

#include <cmath>
#include <cstddef>

#include "godwit/samples.hpp"

namespace godwit {

/// How much rate and force have scattered in the last second. They are averaged in blocks first, which takes out most
/// of the sensor's noise and of a motor's tremor.
class Stillness {
 public:
  static constexpr Time kBlock = std::chrono::milliseconds(95);

  explicit Stillness(Time start) : begun_(start) {}

  /// True if it ends a block.
  bool add(const ImuSample& sample);

  [[nodiscard]] bool is_known() const { return blocks_ >= kBlocks; }
  [[nodiscard]] double rate_scatter_radps() const { return std::sqrt(variances_.head<3>().sum()); }
  [[nodiscard]] double force_scatter_mps2() const { return std::sqrt(variances_.tail<3>().sum()); }
  [[nodiscard]] Eigen::Vector3d mean_rate_b() const { return mean_.head<3>(); }
  [[nodiscard]] Eigen::Vector3d mean_force_b() const { return mean_.tail<3>(); }

 private:
  static constexpr std::size_t kBlocks = 10;
  using RateAndForce = Eigen::Matrix<double, 6, 1>;

  Time begun_;
  RateAndForce sum_ = RateAndForce::Zero();
  int samples_ = 0;
  Eigen::Matrix<double, 6, kBlocks> means_ = Eigen::Matrix<double, 6, kBlocks>::Zero();
  std::size_t blocks_ = 0;
  RateAndForce mean_ = RateAndForce::Zero();
  RateAndForce variances_ = RateAndForce::Zero();
};

}  // namespace godwit
