#pragma once

#include <cstdint>

#include "simulation/ground/land_style.hpp"
#include "simulation/ground/texture.hpp"

namespace godwit {

/// Fields, woods, rivers, roads and towns without end.
class ProceduralLand final : public Texture {
 public:
  ProceduralLand(const LandStyle& style, std::uint64_t key) : style_(style), key_(key) {}

  void paint(const TexelGrid& patch, std::span<float> grey) override;

 private:
  LandStyle style_;
  std::uint64_t key_;
};

/// The height of this land's hills above their mean.
[[nodiscard]] double procedural_relief_m(Land land, std::uint64_t key, const Eigen::Vector2d& plan_m);

}  // namespace godwit
