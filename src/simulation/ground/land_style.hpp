#pragma once

#include <array>

#include "simulation/scenario/scenario.hpp"

namespace godwit {

/// How one kind of land is drawn. A threshold is in sigmas of the noise that it cuts: the higher, the rarer.
struct LandStyle {
  float relief;           // 1 is 24 m, one sigma
  float parcel_m;         // the typical longer side of a field
  float parcel_contrast;  // 0 is open land, with no fields
  float soil_grey;
  float mottle_grey;  // sigma of the patches tens of metres wide
  float grain_grey;   // sigma of the texture metres wide
  float wood_threshold;
  float tree_scatter;  // how far single trees stray from the woods
  float hedge_share;
  float town_threshold;
  float pond_threshold;
  float river_grey;                            // bright for a dry wash
  float changed_share = 0;                     // of the fields, which then bear another crop
  std::array<double, 2> sunward_m{-3.4, 1.9};  // from a shadow to its tree
};

[[nodiscard]] constexpr LandStyle style_of(Land land) {
  constexpr std::array<LandStyle, 6> kStyles{{
      {1.00F, 300, 1.0F, 120, 4.0F, 1.6F, 0.55F, 0.22F, 0.35F, 1.35F, 2.5F, 62},   // mixed
      {0.35F, 480, 1.0F, 130, 4.5F, 1.2F, 1.60F, 0.16F, 0.12F, 2.00F, 3.0F, 62},   // farmland
      {2.20F, 260, 0.7F, 112, 4.0F, 1.8F, -1.3F, 0.25F, 0.50F, 2.30F, 2.5F, 48},   // forest
      {1.40F, 900, 0.0F, 158, 6.5F, 2.6F, 2.60F, 0.75F, 0.00F, 9.00F, 9.0F, 190},  // desert
      {0.03F, 900, 0.0F, 100, 7.0F, 2.0F, 1.40F, 0.20F, 0.00F, 9.00F, 0.7F, 55},   // wetland
      {0.30F, 240, 0.7F, 116, 3.5F, 1.8F, 1.70F, 0.25F, 0.30F, -1.1F, 2.9F, 70},   // town
  }};
  return kStyles.at(static_cast<std::size_t>(land));
}

}  // namespace godwit
