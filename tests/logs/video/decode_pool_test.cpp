#include "logs/video/decode_pool.hpp"

#include <gmock/gmock.h>

#include "logs/video/deep_pixels.hpp"
#include "logs/video/image_file.hpp"
#include "support/scratch.hpp"

namespace godwit {
namespace {

/// Each frame's grey is its number, and sizes differ so that threads finish out of turn. Every seventh is damaged.
CodedFrames numbered_frames(Notes& notes) {
  return [&notes, number = 0]() mutable -> std::optional<CodedFrame> {
    if (++number == 60) throw InputError("the list ends badly");
    notes.count("listed", "listed");
    const int side_px = number % 3 == 0 ? 256 : 16;
    const std::vector<std::uint8_t> pixels(side_px * side_px, number);
    const std::string png = encode_png({{}, pixels.data(), side_px, side_px, side_px});
    return CodedFrame{Time(number), Time::min(), "/", static_cast<std::size_t>(number), number % 7 == 0 ? "junk" : png};
  };
}

TEST(DecodePool, GivesFramesNotesAndErrorsInOrderOnAnyNumberOfThreads) {
  for (const int threads : {1, 2, 7}) {
    Notes notes;
    const auto stream = decode_in_parallel(numbered_frames, notes, threads);
    Frame frame;
    for (int number = 1; number < 60; ++number) {
      if (number % 7 == 0) continue;
      ASSERT_TRUE(stream->read(frame));
      EXPECT_EQ(frame.time, Time(number));
      EXPECT_EQ(frame.pixels.back(), number);
      EXPECT_EQ(notes.skipped(Sensor::kCamera), number / 7);
    }
    EXPECT_EQ(test::refusal([&] { return stream->read(frame); }), "the list ends badly");
  }
}

TEST(DeepPixels, ADarkFrameKeepsTheDepthOfThoseBeforeItAndACounterDoesNotCount) {
  SteadyDepth depth;
  Frame frame;
  for (const int twelve_bits : {4000, 160, 2000}) {
    std::vector<std::uint16_t> deep(1000, twelve_bits);
    deep.front() = 0xFFFF;
    narrow_to_bytes(deep, frame);
    depth.apply(frame);
    EXPECT_EQ(frame.pixels.back(), twelve_bits / 16);
  }
}

}  // namespace
}  // namespace godwit
