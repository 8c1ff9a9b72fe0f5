#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

// The hottest loops, in the widest vectors that the processor has.
namespace godwit {

/// An 8-bit image that lives elsewhere.
struct ImageView {
  const std::uint8_t* pixels = nullptr;
  int width = 0;
  int height = 0;
  std::ptrdiff_t stride = 0;

  [[nodiscard]] const std::uint8_t* at(int x, int y) const { return pixels + y * stride + x; }
};

/// Writes the mean of each 2 by 2 block, in rows of image.width / 2.
void halve(const ImageView& image, std::uint8_t* out);

inline constexpr int kPatchSide = 16;
inline constexpr int kPatchArea = kPatchSide * kPatchSide;
inline constexpr int kViewSide = 32;
inline constexpr float kPatchMiddle = (kPatchSide - 1) / 2.0F;
inline constexpr float kViewMiddle = (kViewSide - 1) / 2.0F;

/// A point's surroundings in an earlier frame. The point lies within half a pixel of the middle.
struct FirstView {
  // Each pixel is followed by the one below it, so that one four-byte read gives all that interpolation needs.
  std::array<std::uint8_t, 2 * kViewSide * kViewSide> pairs{};

  FirstView() = default;
  /// Copies the square whose first pixel is (x, y).
  FirstView(const ImageView& image, int x, int y) {
    for (int row = 0; row + 1 < kViewSide; ++row) {
      // Copies, which the stores cannot alias, so that this is vectorised.
      std::array<std::array<std::uint8_t, kViewSide>, 2> rows;
      for (int i = 0; i < 2; ++i) std::memcpy(rows[i].data(), image.at(x, y + row + i), kViewSide);
      std::uint8_t* out = &pairs[2 * row * kViewSide];
      for (int column = 0; column < kViewSide; ++column) {
        out[2 * column] = rows[0][column];
        out[2 * column + 1] = rows[1][column];
      }
    }
  }
};

/// An image's sums over a patch against its three images, against 1, x and y, and against itself.
struct PatchSums {
  float dx = 0;
  float dy = 0;
  float value = 0;
  float one = 0;
  float x = 0;
  float y = 0;
  float self = 0;
};

/// An earlier view as the present frame should show it, less mid-grey. x and y count from the patch's middle.
struct Patch {
  alignas(32) std::array<float, kPatchArea> dx;
  alignas(32) std::array<float, kPatchArea> dy;
  alignas(32) std::array<float, kPatchArea> value;
  PatchSums dx_sums;
  PatchSums dy_sums;
  PatchSums value_sums;
};

/// Takes an offset (x, y) from a patch's middle to one from a view's. Each row multiplies 1, x, y, x x, x y and y y.
using PatchWarp = std::array<std::array<float, 6>, 2>;

/// False, and nothing is done, if the patch or its border might leave the view.
bool warp(const FirstView& view, const PatchWarp& to_view, Patch& patch);

/// Sums the image, less mid-grey, over the patch whose first pixel lies at (x, y). One more row and column are read.
[[nodiscard]] PatchSums correlate(const Patch& patch, const ImageView& image, float x, float y);

/// The sums of the gradient's products over one block of pixels.
struct GradientMoments {
  float xx = 0;
  float xy = 0;
  float yy = 0;
};

inline constexpr int kBlockSide = 4;

/// Fills `blocks`, an even number, for the row of blocks that begins at (x, y). A border of one pixel is read.
void gradient_moments(const ImageView& image, int x, int y, int blocks, GradientMoments* out);

/// Rows of 16-bit values that live elsewhere.
struct PairView {
  const std::int16_t* values = nullptr;
  int width = 0;
  int height = 0;
  std::ptrdiff_t stride = 0;
};

/// Values up to twice this cannot overflow dot().
inline constexpr float kLargestPairValue = 63;

/// The sum of the products over `a`, whose width is a multiple of 16 and which has at most 2^17 values.
[[nodiscard]] std::int32_t dot(const PairView& a, const PairView& b);

/// Takes F F' from the lower half of a matrix, and from a little of the upper. F has `size` rows, an even number, and
/// three columns. Both are stored by columns.
void subtract_gram(double* matrix, std::ptrdiff_t matrix_stride, const double* F, std::ptrdiff_t stride, int size);

}  // namespace godwit
