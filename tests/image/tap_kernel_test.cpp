#include "image/tap_kernel.hpp"

#include <gtest/gtest.h>

#include <random>
#include <vector>

namespace godwit {
namespace {

TEST(TapKernel, GivesThePlainSums) {
  std::minstd_rand dice(5);
  const auto value = [&] { return static_cast<std::int16_t>(static_cast<int>(dice() % 253) - 126); };
  std::vector<std::int16_t> field(2000);
  for (std::int16_t& one : field) one = value();
  std::vector<Tap> taps(37);
  for (Tap& tap : taps) tap = {2 * static_cast<int>(dice() % 900), {value(), value()}};
  std::vector<std::int32_t> sums(2 * kTapShifts);
  correlate_taps(taps, &field[2], 2 * kTapShifts, sums.data());
  for (int i = 0; i < 2 * kTapShifts; ++i) {
    int sum = 0;
    for (const Tap& tap : taps)
      sum += tap.pair[0] * field[2 + tap.offset + 2 * i] + tap.pair[1] * field[3 + tap.offset + 2 * i];
    EXPECT_EQ(sums[i], sum) << i;
  }
}

}  // namespace
}  // namespace godwit
