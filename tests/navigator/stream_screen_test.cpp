#include "navigator/stream_screen.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "support/numeric.hpp"

namespace godwit {
namespace {

/// How many of 500 samples are taken for stuck. `spoil` gets each sample's number and its noisy value.
int stuck_count(auto spoil) {
  StreamScreen screen;
  test::Dice dice(1001);
  int count = 0;
  for (int i = 0; i < 500; ++i)
    count += screen.is_stuck(std::chrono::milliseconds(10 * i), {spoil(i, 20 + dice.normal(1)), 0, 0}) ? 1 : 0;
  return count;
}

TEST(StreamScreen, FindsARepeatedValueAndZerosForAsLongAsTheyLast) {
  EXPECT_EQ(stuck_count([](int /*i*/, double value) { return value; }), 0);
  EXPECT_EQ(stuck_count([](int i, double value) { return i >= 200 && i < 300 ? 21 : value; }), 99);
  EXPECT_EQ(stuck_count([](int i, double value) { return i >= 200 && i < 300 ? 0 : value; }), 100);
}

TEST(StreamScreen, LeavesAloneAStreamThatRepeatsByItself) {
  double held = 0;
  EXPECT_EQ(stuck_count([&](int i, double value) { return i % 5 == 0 ? held = value : held; }), 0);
  EXPECT_EQ(stuck_count([](int i, double /*value*/) { return std::min(1.0 * i, 100.0); }),
            0);  // a simulator's, with no noise
}

}  // namespace
}  // namespace godwit
