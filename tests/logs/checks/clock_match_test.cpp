#include "logs/checks/clock_match.hpp"

#include <gtest/gtest.h>

#include <random>

#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

/// A wobble made of sines, whose angle is known at any time.
class Wobble {
 public:
  Wobble(unsigned seed, int sines) {
    std::mt19937 random(seed);
    for (int i = 0; i < 3 * sines; ++i)
      rates_radps_.push_back(sines == 1 ? 3 : 1 + 6e-3 * static_cast<double>(random() % 1000));
  }

  [[nodiscard]] Eigen::Vector3d angle_b(double time_s) const {
    Eigen::Vector3d angle = Eigen::Vector3d::Zero();
    for (int i = 0; i < std::ssize(rates_radps_); ++i) angle[i % 3] += 0.01 * std::sin(rates_radps_[i] * time_s + i);
    return angle;
  }
  [[nodiscard]] GyroIntegral logged() const {
    GyroIntegral gyro;
    for (int i = 0; i <= 4500; ++i) {
      const double time_s = 0.02 * i;
      gyro.add({from_seconds(time_s), (angle_b(time_s + 1e-4) - angle_b(time_s - 1e-4)) / 2e-4, {0, 0, -9.8}});
    }
    return gyro;
  }

 private:
  std::vector<double> rates_radps_;
};

ClockMatch match_of(const Wobble& filmed, const Wobble& flown, const Eigen::Matrix3d& R_b_c) {
  std::mt19937 random(2);
  std::normal_distribution noise(0.0, 3e-4);
  std::vector<ImageTurn> turns;
  for (int i = 0; i < 200; ++i) {
    const Eigen::Vector3d turn_b = filmed.angle_b(37.417 + 0.1 * i) - filmed.angle_b(37.317 + 0.1 * i);
    const Eigen::Vector3d ground_and_noise(0.02 + noise(random), noise(random), noise(random));
    turns.push_back(
        {{from_seconds(0.1 * i), from_seconds(0.1 * i + 0.1)}, R_b_c.transpose() * turn_b + ground_and_noise});
  }
  return match_clocks(turns, flown.logged()).value_or(ClockMatch{});
}

TEST(ClockMatch, FindsTheOffsetAndTheMount) {
  const Eigen::Matrix3d R_b_c = so3_exp({0.2, 0, 1.5});
  const ClockMatch match = match_of({1, 20}, {1, 20}, R_b_c);
  EXPECT_TRUE(match.is_sure);
  EXPECT_LT(match.sigma_s, 0.005);
  EXPECT_NEAR(to_seconds(match.offset), 37.317, 3 * match.sigma_s);
  EXPECT_TRUE(match.R_b_c.value_or(Eigen::Matrix3d::Zero()).isApprox(R_b_c, 0.03));
}

TEST(ClockMatch, IsNotSureOfAnotherFlightOrOfAMotionThatRepeats) {
  for (unsigned seed = 2; seed < 5; ++seed)
    EXPECT_FALSE(match_of({1, 20}, {seed, 20}, Eigen::Matrix3d::Identity()).is_sure);
  const ClockMatch repeating = match_of({1, 1}, {1, 1}, Eigen::Matrix3d::Identity());
  EXPECT_GT(repeating.correlation, 0.9);
  EXPECT_FALSE(repeating.is_sure);
}

}  // namespace
}  // namespace godwit
