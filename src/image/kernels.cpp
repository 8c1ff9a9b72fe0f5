#include "image/kernels.hpp"

#include <cmath>

#include "image/highway_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace godwit::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, 8>;
using Ints = hn::RebindToSigned<Floats>;
using FloatVector = hn::Vec<Floats>;

constexpr int kLanes = static_cast<int>(hn::MaxLanes(Floats()));
constexpr float kMidGrey = 128;

HWY_INLINE FloatVector load_pixels(const std::uint8_t* pixels) {
  return hn::ConvertTo(Floats(), hn::PromoteTo(Ints(), hn::LoadU(hn::Rebind<std::uint8_t, Floats>(), pixels)));
}

HWY_INLINE FloatVector blend(FloatVector from, FloatVector to, FloatVector share) {
  return hn::MulAdd(hn::Sub(to, from), share, from);
}

HWY_INLINE float total(FloatVector lanes) { return hn::GetLane(hn::SumOfLanes(Floats(), lanes)); }

void halve_pixels(const ImageView& image, std::uint8_t* out) {
  const int width = image.width / 2;
  for (int y = 0; y < image.height / 2; ++y, out += width) {
    const std::uint8_t* upper = image.at(0, 2 * y);
    const std::uint8_t* lower = upper + image.stride;
    int x = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::ScalableTag<std::uint8_t> bytes;
    const hn::ScalableTag<std::uint16_t> pairs;
    const int lanes = static_cast<int>(hn::Lanes(bytes));
    const auto means_from = [&](int column) HWY_ATTR {
      const auto a = hn::BitCast(pairs, hn::LoadU(bytes, upper + column));
      const auto b = hn::BitCast(pairs, hn::LoadU(bytes, lower + column));
      const auto even = hn::Add(hn::And(a, hn::Set(pairs, 255)), hn::And(b, hn::Set(pairs, 255)));
      const auto odd = hn::Add(hn::ShiftRight<8>(a), hn::ShiftRight<8>(b));
      return hn::BitCast(bytes, hn::ShiftRight<2>(hn::Add(hn::Add(even, odd), hn::Set(pairs, 2))));
    };
    // The processor's own prefetching stops at each page, which is a few rows.
    const std::ptrdiff_t ahead = 2 * y + 5 < image.height ? 4 * image.stride : 0;
    for (; x + lanes <= width; x += lanes) {
      __builtin_prefetch(upper + ahead + 2 * x);
      __builtin_prefetch(lower + ahead + 2 * x);
      hn::StoreU(hn::ConcatEven(bytes, means_from(2 * x + lanes), means_from(2 * x)), bytes, out + x);
    }
#endif
    for (; x < width; ++x) out[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) / 4;
  }
}

/// `sample(x, y)` gives the pixels from (x, y) on, and is called down each strip of columns in turn.
template <typename Sample>
HWY_INLINE PatchSums sum_over(const Patch& patch, Sample sample) {
  const Floats d;
  FloatVector dx = hn::Zero(d);
  FloatVector dy = dx;
  FloatVector value = dx;
  FloatVector one = dx;
  FloatVector by_x = dx;
  FloatVector by_y = dx;
  FloatVector self = dx;
  for (int x = 0; x < kPatchSide; x += kLanes) {
    FloatVector columns = hn::Zero(d);
    FloatVector ys = hn::Set(d, -kPatchMiddle);
    for (int y = 0; y < kPatchSide; ++y) {
      const int i = y * kPatchSide + x;
      const FloatVector pixels = sample(x, y);
      dx = hn::MulAdd(pixels, hn::Load(d, &patch.dx[i]), dx);
      dy = hn::MulAdd(pixels, hn::Load(d, &patch.dy[i]), dy);
      value = hn::MulAdd(pixels, hn::Load(d, &patch.value[i]), value);
      self = hn::MulAdd(pixels, pixels, self);
      by_y = hn::MulAdd(pixels, ys, by_y);
      columns = hn::Add(columns, pixels);
      ys = hn::Add(ys, hn::Set(d, 1));
    }
    one = hn::Add(one, columns);
    by_x = hn::MulAdd(columns, hn::Iota(d, static_cast<float>(x) - kPatchMiddle), by_x);
  }
  return {total(dx), total(dy), total(value), total(one), total(by_x), total(by_y), total(self)};
}

PatchSums sum_own(const Patch& patch, const std::array<float, kPatchArea>& image) {
  return sum_over(patch, [&](int x, int y) HWY_ATTR { return hn::Load(Floats(), &image[y * kPatchSide + x]); });
}

template <int kByte>
HWY_INLINE FloatVector byte_of(hn::Vec<Ints> quads) {
  return hn::ConvertTo(Floats(), hn::And(hn::ShiftRight<8 * kByte>(quads), hn::Set(Ints(), 255)));
}

HWY_INLINE FloatVector quadratic(const std::array<float, 6>& k, float middle, FloatVector x, FloatVector y) {
  const Floats d;
  const FloatVector by_x = hn::MulAdd(hn::Set(d, k[3]), x, hn::MulAdd(hn::Set(d, k[4]), y, hn::Set(d, k[1])));
  const FloatVector by_y = hn::MulAdd(hn::Set(d, k[5]), y, hn::Set(d, k[2]));
  return hn::MulAdd(by_x, x, hn::MulAdd(by_y, y, hn::Set(d, k[0] + middle)));
}

void warp_view(const FirstView& view, const PatchWarp& to_view, Patch& patch) {
  constexpr int kSide = kPatchSide + 2;
  constexpr int kCount = (kSide * kSide + 7) / 8 * 8;
  static constexpr auto kOffsets = [] {
    std::array<std::array<float, kCount>, 2> offsets{};
    for (int y = 0, i = 0; y < kSide; ++y) {
      for (int x = 0; x < kSide; ++x, ++i) {
        offsets[0][i] = static_cast<float>(x - 1) - kPatchMiddle;
        offsets[1][i] = static_cast<float>(y - 1) - kPatchMiddle;
      }
    }
    return offsets;
  }();

  const Floats d;
  const PatchWarp rows = to_view;  // a copy, which the stores below cannot alias
  alignas(32) std::array<float, kCount> bordered;
  for (int i = 0; i < kCount; i += kLanes) {
    const FloatVector x = hn::LoadU(d, &kOffsets[0][i]);
    const FloatVector y = hn::LoadU(d, &kOffsets[1][i]);
    const FloatVector u = quadratic(rows[0], kViewMiddle, x, y);
    const FloatVector v = quadratic(rows[1], kViewMiddle, x, y);
    const FloatVector left = hn::Floor(u);
    const FloatVector top = hn::Floor(v);
    const auto offset = hn::ShiftLeft<1>(hn::ConvertTo(Ints(), hn::MulAdd(top, hn::Set(d, kViewSide), left)));
    const auto quads = hn::GatherOffset(Ints(), reinterpret_cast<const std::int32_t*>(view.pairs.data()), offset);
    const FloatVector upper = blend(byte_of<0>(quads), byte_of<2>(quads), hn::Sub(u, left));
    const FloatVector lower = blend(byte_of<1>(quads), byte_of<3>(quads), hn::Sub(u, left));
    hn::Store(hn::Sub(blend(upper, lower, hn::Sub(v, top)), hn::Set(d, kMidGrey)), d, &bordered[i]);
  }

  const FloatVector half = hn::Set(d, 0.5F);
  for (int y = 0; y < kPatchSide; ++y) {
    for (int x = 0; x < kPatchSide; x += kLanes) {
      const float* at = &bordered[(y + 1) * kSide + x + 1];
      const int i = y * kPatchSide + x;
      hn::Store(hn::LoadU(d, at), d, &patch.value[i]);
      hn::Store(hn::Mul(half, hn::Sub(hn::LoadU(d, at + 1), hn::LoadU(d, at - 1))), d, &patch.dx[i]);
      hn::Store(hn::Mul(half, hn::Sub(hn::LoadU(d, at + kSide), hn::LoadU(d, at - kSide))), d, &patch.dy[i]);
    }
  }
  patch.dx_sums = sum_own(patch, patch.dx);
  patch.dy_sums = sum_own(patch, patch.dy);
  patch.value_sums = sum_own(patch, patch.value);
}

PatchSums correlate_image(const Patch& patch, const ImageView& image, float first_x, float first_y) {
  const Floats d;
  const int left = static_cast<int>(first_x);
  const int top = static_cast<int>(first_y);
  const FloatVector across = hn::Set(d, first_x - static_cast<float>(left));
  const FloatVector down = hn::Set(d, first_y - static_cast<float>(top));
  const auto row = [&](int x, int y) HWY_ATTR {
    const std::uint8_t* at = image.at(left + x, top + y);
    return blend(load_pixels(at), load_pixels(at + 1), across);
  };
  FloatVector lower = hn::Zero(d);
  return sum_over(patch, [&](int x, int y) HWY_ATTR {
    const FloatVector upper = y == 0 ? row(x, 0) : lower;
    lower = row(x, y + 1);
    return hn::Sub(blend(upper, lower, down), hn::Set(d, kMidGrey));
  });
}

void sum_gradients(const ImageView& image, int x, int y, int blocks, GradientMoments* out) {
  const Floats d;
  for (int block = 0; block < blocks; block += 2, x += 2 * kBlockSide) {
    alignas(32) std::array<std::array<float, 2 * kBlockSide>, 3> columns;
    for (int column = 0; column < 2 * kBlockSide; column += kLanes) {
      FloatVector xx = hn::Zero(d);
      FloatVector xy = xx;
      FloatVector yy = xx;
      for (int row = 0; row < kBlockSide; ++row) {
        const std::uint8_t* at = image.at(x + column, y + row);
        const FloatVector dx = hn::Sub(load_pixels(at + 1), load_pixels(at - 1));
        const FloatVector dy = hn::Sub(load_pixels(at + image.stride), load_pixels(at - image.stride));
        xx = hn::MulAdd(dx, dx, xx);
        xy = hn::MulAdd(dx, dy, xy);
        yy = hn::MulAdd(dy, dy, yy);
      }
      hn::Store(xx, d, &columns[0][column]);
      hn::Store(xy, d, &columns[1][column]);
      hn::Store(yy, d, &columns[2][column]);
    }
    for (int i = 0; i < 2; ++i) {
      const auto sum = [&](int moment) {
        const float* c = &columns[moment][i * kBlockSide];
        return (c[0] + c[1] + c[2] + c[3]) / 4;  // a central difference is twice the gradient
      };
      out[block + i] = {sum(0), sum(1), sum(2)};
    }
  }
}

std::int32_t dot_values(const PairView& a, const PairView& b) {
  std::int32_t sum = 0;
#if HWY_TARGET == HWY_SCALAR
  for (int y = 0; y < a.height; ++y) {
    for (int x = 0; x < a.width; ++x) sum += a.values[y * a.stride + x] * b.values[y * b.stride + x];
  }
#else
  const hn::CappedTag<std::int16_t, 16> shorts;
  const hn::RepartitionToWide<decltype(shorts)> ints;
  auto first = hn::Zero(ints);
  auto second = hn::Zero(ints);
  for (int y = 0; y < a.height; ++y) {
    const std::int16_t* one = a.values + y * a.stride;
    const std::int16_t* other = b.values + y * b.stride;
#pragma GCC unroll 4
    for (int x = 0; x < a.width; x += static_cast<int>(hn::Lanes(shorts))) {
      first =
          hn::ReorderWidenMulAccumulate(ints, hn::LoadU(shorts, one + x), hn::LoadU(shorts, other + x), first, second);
    }
  }
  sum = hn::GetLane(hn::SumOfLanes(ints, hn::Add(first, second)));
#endif
  return sum;
}

void subtract_columns(double* matrix, std::ptrdiff_t matrix_stride, const double* F, std::ptrdiff_t stride, int size) {
  for (int j = 0; j < size; j += 2) {
    double* left = matrix + j * matrix_stride;
    double* right = left + matrix_stride;
    const std::array<double, 6> by{F[j],     F[stride + j],     F[2 * stride + j],
                                   F[j + 1], F[stride + j + 1], F[2 * stride + j + 1]};
    int i = j;
    const auto subtract_with = [&](auto d) HWY_ATTR {
      for (const int lanes = static_cast<int>(hn::Lanes(d)); i + lanes <= size; i += lanes) {
        auto first = hn::LoadU(d, left + i);
        auto second = hn::LoadU(d, right + i);
        for (int k = 0; k < 3; ++k) {
          const auto column = hn::LoadU(d, F + k * stride + i);
          first = hn::NegMulAdd(column, hn::Set(d, by[k]), first);
          second = hn::NegMulAdd(column, hn::Set(d, by[3 + k]), second);
        }
        hn::StoreU(first, d, left + i);
        hn::StoreU(second, d, right + i);
      }
    };
    subtract_with(hn::CappedTag<double, 4>());
    subtract_with(hn::CappedTag<double, 2>());
  }
}

}  // namespace godwit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace godwit {

HWY_EXPORT(halve_pixels);
HWY_EXPORT(warp_view);
HWY_EXPORT(correlate_image);
HWY_EXPORT(sum_gradients);
HWY_EXPORT(dot_values);
HWY_EXPORT(subtract_columns);

void halve(const ImageView& image, std::uint8_t* out) { HWY_DYNAMIC_DISPATCH(halve_pixels)(image, out); }

bool warp(const FirstView& view, const PatchWarp& to_view, Patch& patch) {
  constexpr float kReach = kPatchMiddle + 1;
  for (const auto& k : to_view) {
    const float bend = std::abs(k[3]) + std::abs(k[4]) + std::abs(k[5]);
    if (!(std::abs(k[0]) + kReach * (std::abs(k[1]) + std::abs(k[2]) + kReach * bend) < kViewMiddle - 0.01F))
      return false;
  }
  HWY_DYNAMIC_DISPATCH(warp_view)(view, to_view, patch);
  return true;
}

PatchSums correlate(const Patch& patch, const ImageView& image, float x, float y) {
  return HWY_DYNAMIC_DISPATCH(correlate_image)(patch, image, x, y);
}

void gradient_moments(const ImageView& image, int x, int y, int blocks, GradientMoments* out) {
  HWY_DYNAMIC_DISPATCH(sum_gradients)(image, x, y, blocks, out);
}

std::int32_t dot(const PairView& a, const PairView& b) { return HWY_DYNAMIC_DISPATCH(dot_values)(a, b); }

void subtract_gram(double* matrix, std::ptrdiff_t matrix_stride, const double* F, std::ptrdiff_t stride, int size) {
  HWY_DYNAMIC_DISPATCH(subtract_columns)(matrix, matrix_stride, F, stride, size);
}

}  // namespace godwit
#endif
