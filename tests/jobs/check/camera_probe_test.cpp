#include "jobs/check/camera_probe.hpp"

#include <gtest/gtest.h>

#include <random>

namespace godwit {
namespace {

using namespace std::chrono_literals;

// Waves of many lengths, with more contrast in the longer ones, as ground has.
Frame waves(double shift_px, double blur_px, double noise_grey) {
  std::mt19937 random(1);
  std::normal_distribution noise;
  Frame frame{.width_px = 80, .height_px = 48};
  for (int i = 0; i < frame.width_px * frame.height_px; ++i) {
    const auto [row, column] = std::div(i, frame.width_px);
    double grey = 128 + noise_grey * noise(random);
    for (int wave = 0; wave < 8; ++wave) {
      const double k = 0.08 * std::pow(1.55, wave);
      const double along_px = (column + shift_px) * std::cos(2.4 * wave) + row * std::sin(2.4 * wave);
      grey += 9 * std::pow(k, -0.3) * std::exp(-k * k * blur_px * blur_px / 2) * std::sin(k * along_px + wave);
    }
    frame.pixels.push_back(static_cast<std::uint8_t>(std::clamp(grey, 0.0, 255.0)));
  }
  return frame;
}

TEST(Sharpness, FallsWithBlurWhateverTheNoise) {
  for (const double noise_grey : {0, 4}) {
    EXPECT_GT(sharpness_of(waves(0, 0.5, noise_grey)), 0.25);
    EXPECT_LT(sharpness_of(waves(0, 4, noise_grey)).value_or(1), 0.15);
    EXPECT_FALSE(sharpness_of(waves(0, 100, noise_grey)));
  }
}

std::optional<Time> delay_found(Time delay, double px_per_rad) {
  const auto roll_rad = [](Time time) {
    return 0.1 * std::sin(4 * to_seconds(time)) + 0.05 * std::sin(7 * to_seconds(time));
  };
  DelayProbe probe;
  for (Time time = 0s; time < 4s; time += 10ms) {
    probe.add(ImuSample{time, {(roll_rad(time) - roll_rad(time - 10ms)) / 0.01, 0, 0}});
    if (time % 100ms != 0s || time < 600ms) continue;
    Frame frame = waves(px_per_rad * roll_rad(time - delay), 1, 2);
    frame.time = time;
    probe.add(frame);
  }
  return probe.delay();
}

TEST(DelayProbe, FindsTheDelayOnlyIfThePictureMoves) {
  for (const Time delay : {30ms, 180ms})
    EXPECT_NEAR(to_seconds(delay_found(delay, 100).value_or(9s)), to_seconds(delay), 0.006);
  EXPECT_FALSE(delay_found(30ms, 0));
}

}  // namespace
}  // namespace godwit
