#pragma once

#include <Eigen/Core>
#include <span>

#include "godwit/lens.hpp"
#include "logs/video/frames.hpp"
#include "matching/map.hpp"

namespace godwit {

/// A small copy of a frame, and where navigation thought that it was taken.
struct MosaicPiece {
  Frame thumbnail;
  Lens lens;  ///< Of the whole frame.
  Geodetic position;
  Eigen::Matrix3d R_n_c = Eigen::Matrix3d::Identity();
  double height_m = 0;
};

/// Lays the pieces on level ground. Each pixel comes from the one that saw it most steeply. The window has north up.
[[nodiscard]] GroundImage draw_mosaic(std::span<const MosaicPiece> pieces, const GroundWindow& window);

}  // namespace godwit
