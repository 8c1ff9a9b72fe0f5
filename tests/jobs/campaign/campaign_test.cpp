#include <gmock/gmock.h>

#include "jobs/campaign/campaign.hpp"
#include "jobs/campaign/result_store.hpp"

namespace godwit {
namespace {

TEST(Fingerprint, FollowsTheSettingsAndNotTheName) {
  EXPECT_EQ(fingerprint_of({.name = "other"}), fingerprint_of({}));
  EXPECT_NE(fingerprint_of({.camera = {.noise_grey = 2.000001}}), fingerprint_of({}));
}

TEST(Seeds, AreSortedWithoutRepeats) { EXPECT_THAT(parse_seeds("7, 2 - 4,3"), testing::ElementsAre(2, 3, 4, 7)); }

}  // namespace
}  // namespace godwit
