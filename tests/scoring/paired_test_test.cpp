#include "scoring/paired_test.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace godwit {
namespace {

TEST(StudentTails, MatchThePublishedTable) {
  EXPECT_NEAR(student_tails(12.706, 1), 0.05, 1e-4);
  EXPECT_NEAR(student_tails(4.303, 2), 0.05, 1e-4);
  EXPECT_NEAR(student_tails(-3.250, 9), 0.01, 1e-4);
  EXPECT_NEAR(student_tails(1.984, 100), 0.05, 1e-4);
}

TEST(PairedTest, PairsBySeedAndCountsTheFailed) {
  const auto flight = [](std::uint32_t seed, double log_m, const char* failure = "") {
    return FlightResult{.seed = seed, .failure = failure, .final = {.horizontal_m = 1e4 * std::exp(log_m)}};
  };
  const std::vector ours{flight(1, 4), flight(2, -2), flight(3, 0), flight(4, 0, "crashed"), flight(5, 9)};
  const std::vector others{flight(4, 0), flight(3, 3), flight(2, 0), flight(1, 5)};
  const PairedTest test = paired_test(ours, others);
  EXPECT_EQ(test.pairs.size(), 3);
  EXPECT_EQ(test.better, 3);
  EXPECT_EQ(test.failed, 1);
  EXPECT_NEAR(test.ratio, std::exp(-2), 1e-4);
  EXPECT_NEAR(test.p_value.value_or(0), 0.0742, 1e-3);  // t is the root of 12
}

}  // namespace
}  // namespace godwit
