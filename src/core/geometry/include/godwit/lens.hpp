#pragma once

#include <array>
#include <cstdint>

namespace godwit {

enum class Distortion : std::uint8_t {
  kRadialTangential,  ///< Coefficients k1, k2, p1, p2, k3, as in OpenCV. All zero is a plain pinhole.
  kEquidistant,       ///< Coefficients k1 to k4 of the Kannala-Brandt model.
};

/// A pinhole camera's intrinsics. Axes are right, down and forward; the first pixel's centre is (0, 0).
struct Lens {
  int width_px = 0;
  int height_px = 0;
  double fx_px = 0;
  double fy_px = 0;
  double cx_px = 0;
  double cy_px = 0;
  Distortion distortion = Distortion::kRadialTangential;
  std::array<double, 5> coefficients{};
  /// k4, k5 and k6 of OpenCV's rational model, which divide the radial terms. An equidistant lens has none.
  std::array<double, 3> divisor{};
  /// The picture was turned on its side, so a rolling shutter crosses it from left to right.
  bool is_sideways = false;
};

}  // namespace godwit
