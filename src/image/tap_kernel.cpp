#include "image/tap_kernel.hpp"

#include <bit>

#include "image/highway_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/tap_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace godwit::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)
namespace hn = hwy::HWY_NAMESPACE;

void sum_taps(std::span<const Tap> taps, const std::int16_t* first, int shifts, std::int32_t* sums) {
#if HWY_TARGET == HWY_SCALAR
  for (int i = 0; i < shifts; ++i) {
    sums[i] = 0;
    for (const Tap& tap : taps)
      sums[i] += tap.pair[0] * first[tap.offset + 2 * i] + tap.pair[1] * first[tap.offset + 2 * i + 1];
  }
#else
  using Shorts = hn::CappedTag<std::int16_t, 16>;
  using Ints = hn::RepartitionToWide<Shorts>;
  constexpr int kStep = static_cast<int>(hn::MaxLanes(Ints()));
  constexpr int kVectors = 4;
  for (int i = 0; i < shifts; i += kVectors * kStep) {
    hn::Vec<Ints> some[kVectors];
    hn::Vec<Ints> rest[kVectors];
    for (int k = 0; k < kVectors; ++k) some[k] = rest[k] = hn::Zero(Ints());
    for (const Tap& tap : taps) {
      const auto pair = hn::BitCast(Shorts(), hn::Set(Ints(), std::bit_cast<std::int32_t>(tap.pair)));
      const std::int16_t* under = first + tap.offset + 2 * i;
      for (int k = 0; k < kVectors; ++k) {
        some[k] =
            hn::ReorderWidenMulAccumulate(Ints(), pair, hn::LoadU(Shorts(), under + 2 * k * kStep), some[k], rest[k]);
      }
    }
    for (int k = 0; k < kVectors; ++k)
      hn::StoreU(hn::RearrangeToOddPlusEven(some[k], rest[k]), Ints(), sums + i + k * kStep);
  }
#endif
}

}  // namespace godwit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace godwit {

HWY_EXPORT(sum_taps);

void correlate_taps(std::span<const Tap> taps, const std::int16_t* first, int shifts, std::int32_t* sums) {
  HWY_DYNAMIC_DISPATCH(sum_taps)(taps, first, shifts, sums);
}

}  // namespace godwit
#endif
