#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <span>

#include "simulation/ground/texture.hpp"

// Randomness that is a function of place, so that any piece of ground can be made alone and never repeats.
namespace godwit {

/// The finaliser of SplitMix64.
[[nodiscard]] constexpr std::uint64_t scramble(std::uint64_t key) {
  key = (key ^ (key >> 30)) * 0xbf58476d1ce4e5b9;
  key = (key ^ (key >> 27)) * 0x94d049bb133111eb;
  return key ^ (key >> 31);
}

[[nodiscard]] constexpr std::uint64_t subkey(std::uint64_t key, std::int64_t i, std::int64_t j = 0) {
  return scramble(key + static_cast<std::uint64_t>(i) * 0x9e3779b97f4a7c15 +
                  static_cast<std::uint64_t>(j) * 0xd1b54a32d192ed03);
}

/// Within [0, 1). A key holds four independent values, in slots 0 to 3.
[[nodiscard]] constexpr float unit_of(std::uint64_t key, int slot = 0) {
  return static_cast<float>(static_cast<int>((key >> (16 * slot)) & 0xffff)) * 0x1p-16F;
}

/// std::floor is a library call on plain x86-64.
[[nodiscard]] constexpr std::int64_t floor_to_int(double value) {
  const auto truncated = static_cast<std::int64_t>(value);
  return truncated - (value < static_cast<double>(truncated) ? 1 : 0);
}

/// The weights of the four posts around a point `t` of the way from the second to the third.
template <class T>
[[nodiscard]] constexpr std::array<T, 4> spline_weights(T t) {
  const T s = 1 - t;
  constexpr T kSixth = T{1} / 6;
  return {kSixth * s * s * s, kSixth * (4 + t * t * (3 * t - 6)), kSixth * (4 + s * s * (3 * s - 6)),
          kSixth * t * t * t};
}

/// Smooth noise of zero mean: a cubic B-spline over random posts.
struct Octave {
  double spacing_m = 1;
  double sigma = 1;
};

[[nodiscard]] double noise_at(std::uint64_t key, std::initializer_list<Octave> octaves, const Eigen::Vector2d& plan_m);

/// Adds noise_at() to every texel, far faster. Octaves finer than the texels fade out.
void add_noise(std::uint64_t key, std::initializer_list<Octave> octaves, const TexelGrid& patch,
               std::span<float> values);

}  // namespace godwit
