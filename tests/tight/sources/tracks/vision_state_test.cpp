#include <gtest/gtest.h>

#include "tight/sources/tracks/vision_state.hpp"

namespace godwit::tight {
namespace {

using namespace std::chrono_literals;

TEST(VisionState, KeyframesWaitForTheDelayButNotForEver) {
  VisionState found(10s);
  EXPECT_EQ(found.phase(), VisionPhase::kAcquiring);
  found.frame_tracked(100s, false);
  EXPECT_FALSE(found.clones_keyframes());
  VisionState unfound = found;
  found.frame_tracked(101s, true);
  EXPECT_TRUE(found.clones_keyframes());

  unfound.frame_tracked(110s, false);
  EXPECT_EQ(unfound.phase(), VisionPhase::kTiming);
  unfound.frame_tracked(111s, false);
  EXPECT_EQ(unfound.phase(), VisionPhase::kReady);
}

TEST(VisionState, TracksAreOpenFromAFusedKeyframeUntilTheyAreClosed) {
  VisionState state(10s);
  state.frame_tracked(0s, true);
  state.keyframe_made(1s);
  state.keyframe_abandoned();
  EXPECT_EQ(state.keyframe(), KeyframeStage::kDone);
  EXPECT_EQ(state.phase(), VisionPhase::kReady);

  state.keyframe_made(2s);
  state.keyframe_cloned();
  state.keyframe_fused();
  state.frame_tracked(20s, false);
  EXPECT_EQ(state.phase(), VisionPhase::kFusing);
  state.tracks_closed();
  EXPECT_EQ(state.phase(), VisionPhase::kReady);
}

}  // namespace
}  // namespace godwit::tight
