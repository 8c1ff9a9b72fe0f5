#include "image/still_mask.hpp"

#include <gtest/gtest.h>

#include <random>

namespace godwit {
namespace {

TEST(StillMask, MasksWhatStaysAndForgetsItWhenItGoes) {
  const Lens lens{320, 240, 300, 300, 160, 120};
  std::mt19937 random(3);
  const auto texture = [&] {
    std::vector<std::uint8_t> blocks(80 * 60);
    for (std::uint8_t& grey : blocks) grey = static_cast<std::uint8_t>(random());
    std::vector<std::uint8_t> pixels(320 * 240);
    for (int i = 0; i < 320 * 240; ++i) pixels[i] = blocks[i / 320 / 4 * 80 + i % 320 / 4];
    return pixels;
  };
  const std::vector<std::uint8_t> wheel = texture();
  StillMask mask(lens);
  Pyramid view(lens);
  const auto masked_after = [&](int views, bool has_wheel) {
    for (int i = 0; i < views; ++i) {
      std::vector<std::uint8_t> pixels = texture();
      for (int row = 0; has_wheel && row < 64; ++row) std::copy_n(&wheel[row * 320], 96, &pixels[row * 320]);
      view.build({pixels.data(), 320, 240, 320});
      mask.add(view);
    }
    int count = 0;
    for (int y = 8; y < 240; y += 16) {
      for (int x = 8; x < 320; x += 16) count += mask.touches({x, y}, 0) ? 1 : 0;
    }
    return count;
  };
  EXPECT_EQ(masked_after(5, true), 4 * 6);
  EXPECT_TRUE(mask.touches({100, 30}, 6));
  EXPECT_FALSE(mask.touches({104, 30}, 6));
  EXPECT_EQ(masked_after(15, false), 0);
}

}  // namespace
}  // namespace godwit
