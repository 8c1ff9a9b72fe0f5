#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace godwit {

/// One pixel of a sparse pattern of pairs.
struct Tap {
  std::int32_t offset = 0;  // in values, from where the pattern is laid
  std::array<std::int16_t, 2> pair{};
};

inline constexpr int kTapShifts = 32;

/// Lays the pattern at `shifts` successive pairs from `first` on, and sums its products with each.
/// `shifts` is a multiple of kTapShifts.
void correlate_taps(std::span<const Tap> taps, const std::int16_t* first, int shifts, std::int32_t* sums);

}  // namespace godwit
