#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

// The renderer's inner loop: one square cell of the image, sampled from a texture.
namespace godwit {

/// A texture is a ring that wraps both ways. Each entry is two bytes, a texel and the one in the next row, so that a
/// four-byte load holds all four texels around a point. Each row ends with a copy of its first entry.
inline constexpr int kRingTexels = 4096;
inline constexpr int kRingRowBytes = 2 * kRingTexels + 64;  // not a power of two, or rows would share cache sets

/// The widest vector, in floats. A cell's side is a multiple of it.
inline constexpr int kWarpLanes = 16;

struct WarpCell {
  const std::uint8_t* ring = nullptr;
  int size_px = 0;
  /// Texel coordinates, above zero, of the 4 by 4 mesh nodes around the cell, row by row.
  std::array<float, 16> x{};
  std::array<float, 16> y{};
  const float* weights = nullptr;      // for each of four nodes, its weight at each pixel along a side
  const float* column_gain = nullptr;  // a pixel's gain is the sum of these two
  const float* row_gain = nullptr;
  const float* noise = nullptr;  // for each pixel, with a half added for rounding
  std::uint8_t* out = nullptr;
  std::ptrdiff_t out_stride = 0;
};

/// Uses the best vector instructions that this processor has.
void warp_cell(const WarpCell& cell);
/// The reference for warp_cell(), which places its samples to within a two-hundredth of a texel.
void warp_cell_scalar(const WarpCell& cell);

}  // namespace godwit
