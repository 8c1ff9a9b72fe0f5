#include "tight/integrity/drift_margin.hpp"

#include <gtest/gtest.h>

namespace godwit::tight {
namespace {

TEST(DriftMargin, RaisesOnlyTheVarianceThatVisionAddedAndOnlyIfTracksPull) {
  for (const double pull_chi2 : {0.4, 3.0}) {
    DriftMargin margin;
    margin.add(pull_chi2, 8, false);
    EXPECT_EQ(margin.margin_m2(), 0);
    margin.add(pull_chi2, 18, true);
    margin.pause();
    margin.add(pull_chi2, 500, true);
    EXPECT_DOUBLE_EQ(margin.margin_m2(), pull_chi2 > 1 ? 2 * 10 : 0);
    margin.add(pull_chi2, 9, true);  // as after a fix from a map
    EXPECT_EQ(margin.margin_m2(), 0);
  }
}

}  // namespace
}  // namespace godwit::tight
