#pragma once

#include "matching/rectification.hpp"

namespace godwit {

/// What is known of a photograph that looks down to within about 20 degrees.
struct RoughPlace {
  Geodetic place;
  double radius_m = 0;
  double height_m = 0;  // above the ground, to within about a quarter
};

struct Placement {
  Geodetic camera;      // with its height above the ground for an altitude
  GroundWindow window;  // around the photograph's footprint
  Pose T_w_c;
  int agreeing_blocks = 0;
  int tried_blocks = 0;
};

/// Tries every heading. Empty unless one place stands out.
[[nodiscard]] std::optional<Placement> locate_photo(const ImageView& photo, const Lens& lens, const Map& map,
                                                    const RoughPlace& rough);

/// The map over a window, with the photograph laid on it in a chequer pattern and outlined.
[[nodiscard]] GroundImage draw_overlay(const ImageView& photo, const Lens& lens, const Map& map,
                                       const Placement& placement, GroundWindow& window);

}  // namespace godwit
