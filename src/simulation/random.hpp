#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <random>
#include <string_view>

#include "simulation/scenario/scenario.hpp"

namespace godwit {

/// FNV-1a. Unlike std::hash, it is the same on every platform.
[[nodiscard]] std::uint64_t hash_text(std::string_view text);

/// The random stream of one error source, so that changing one source leaves the others' draws alone.
/// The standard distributions are avoided because their output differs between standard libraries.
class Random {
 public:
  Random(std::uint32_t seed, std::string_view source);

  [[nodiscard]] std::uint64_t bits() { return engine_(); }
  /// Within [0, 1).
  [[nodiscard]] double uniform();
  [[nodiscard]] double normal(double sigma = 1);
  [[nodiscard]] Eigen::Vector3d normal3(double sigma = 1);
  [[nodiscard]] Eigen::Vector3d direction() { return normal3().normalized(); }
  [[nodiscard]] double draw(const Draw& law);

  /// Redraws until `accept` agrees. A law that cannot satisfy it, such as a fixed number, is taken at its word.
  template <class Accept>
  [[nodiscard]] double draw(const Draw& law, Accept accept) {
    double value = draw(law);
    for (int i = 0; i < kMostRedraws && !accept(value); ++i) value = draw(law);
    return value;
  }

 private:
  static constexpr int kMostRedraws = 1000;

  std::mt19937_64 engine_;
  std::optional<double> spare_;
};

}  // namespace godwit
