#pragma once

#include <array>

#include "matching/rectification.hpp"

namespace godwit {

/// What is known of a photograph that looks down to within about 20 degrees.
struct RoughPlace {
  Geodetic place;
  double radius_m = 0;
  double height_m = 0;  // above the ground, to within about a quarter
};

struct PlacementOptions {
  /// Steps of 5 degrees and of an eighth of the height move a coarse view's corners by about a pixel.
  int headings = 72;
  std::array<double, 5> height_shares{0.78, 0.88, 1.0, 1.13, 1.28};
  /// In heights: how far a tilt moves the footprint aside.
  double tilt_reach = 0.3;
  /// So many of the best are refined. A tilted photograph's true place is seldom the first.
  std::size_t candidates = 12;
  /// So many blocks, and this share of those with edges, must agree: more than a camera's six freedoms can explain.
  double fewest_blocks = 7;
  double least_agreeing_share = 0.3;
  /// Another place with this share of the best one's blocks leaves the answer open.
  double rival_share = 0.6;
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
                                                    const RoughPlace& rough, const PlacementOptions& options = {});

/// The map over a window, with the photograph laid on it in a chequer pattern and outlined.
[[nodiscard]] GroundImage draw_overlay(const ImageView& photo, const Lens& lens, const Map& map,
                                       const Placement& placement, GroundWindow& window);

}  // namespace godwit
