#include "simulation/camera/flaw_kernels.hpp"

#include <bit>

#include "simulation/camera/warp_kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulation/camera/flaw_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace godwit::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)

namespace hn = hwy::HWY_NAMESPACE;

/// In 16-bit numbers, of which a vector holds twice as many.
template <typename Visit>
HWY_INLINE void for_each_vector(std::size_t count, Visit visit) {
  const hn::ScalableTag<std::uint16_t> whole;
  std::size_t i = 0;
  for (; i + hn::Lanes(whole) <= count; i += hn::Lanes(whole)) visit(whole, i);
  for (; i < count; ++i) visit(hn::CappedTag<std::uint16_t, 1>(), i);
}

template <typename Words>
HWY_INLINE auto widened(Words d, const std::uint8_t* bytes) {
  return hn::PromoteTo(d, hn::LoadU(hn::Rebind<std::uint8_t, Words>(), bytes));
}

template <typename Words, typename Vector>
HWY_INLINE void store_clamped(Words /*d*/, Vector greys, std::uint8_t* to) {
  const hn::Rebind<std::uint8_t, Words> bytes;
  hn::StoreU(hn::DemoteTo(bytes, hn::BitCast(hn::RebindToSigned<Words>(), greys)), bytes, to);
}

void lay_crowns_vector(const std::uint8_t* crowns, std::span<std::uint8_t> pixels) {
  constexpr int kBits = std::countr_zero(unsigned{kDarkestCrownGrey});
  static_assert(1 << kBits == kDarkestCrownGrey);
  for_each_vector(pixels.size(), [=](auto d, std::size_t i) HWY_ATTR {
    const auto crown = widened(d, crowns + i);
    const auto open = hn::SaturatedSub(hn::Set(d, kDarkestCrownGrey), crown);
    const auto ground = hn::Add(hn::Mul(widened(d, &pixels[i]), open), hn::Set(d, kDarkestCrownGrey / 2));
    store_clamped(d, hn::Add(hn::ShiftRight<kBits>(ground), crown), &pixels[i]);
  });
}

void expose_row_vector(RowFlaws flaws, float gain, std::span<std::uint8_t> pixels) {
  constexpr auto kShadowSteps = static_cast<std::uint16_t>(kShadowDepth * 257);
  constexpr std::uint16_t kWhite = 600 * kNoiseSteps;  // from which no noise comes back
  const auto gain_steps = static_cast<std::uint16_t>(gain * 256 * kNoiseSteps);
  for_each_vector(pixels.size(), [=](auto d, std::size_t i) HWY_ATTR {
    const hn::RebindToSigned<decltype(d)> n;
    const auto sun = hn::Not(hn::Mul(widened(d, flaws.shade + i), hn::Set(d, kShadowSteps)));
    const auto light = hn::MulHigh(sun, hn::Mul(widened(d, flaws.passed + i), hn::Set(d, 257)));
    const auto lit = hn::SaturatedAdd(hn::ShiftLeft<8>(widened(d, flaws.airframe + i)),
                                      hn::MulHigh(hn::ShiftLeft<8>(widened(d, &pixels[i])), light));
    const auto steps = hn::BitCast(n, hn::Min(hn::MulHigh(lit, hn::Set(d, gain_steps)), hn::Set(d, kWhite)));
    store_clamped(d, hn::ShiftRight<kNoiseBits>(hn::Add(steps, hn::LoadU(n, flaws.noise + i))), &pixels[i]);
  });
}

}  // namespace godwit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace godwit {

HWY_EXPORT(lay_crowns_vector);
HWY_EXPORT(expose_row_vector);

void lay_crowns(const std::uint8_t* crowns, std::span<std::uint8_t> pixels) {
  HWY_DYNAMIC_DISPATCH(lay_crowns_vector)(crowns, pixels);
}

void expose_row(const RowFlaws& flaws, float gain, std::span<std::uint8_t> pixels) {
  HWY_DYNAMIC_DISPATCH(expose_row_vector)(flaws, gain, pixels);
}

}  // namespace godwit
#endif
