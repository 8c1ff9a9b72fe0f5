#include "image/pyramid.hpp"

#include <algorithm>

namespace godwit {
namespace {

constexpr int kMostWorkingPixels = 1'400'000;
constexpr int kShortestTopSide = 30;

}  // namespace

Lens working_lens(const Lens& lens) {
  Lens half = lens;
  while (half.width_px * half.height_px > kMostWorkingPixels) {
    half.width_px /= 2;
    half.height_px /= 2;
    half.fx_px /= 2;
    half.fy_px /= 2;
    half.cx_px = (half.cx_px - 0.5) / 2;
    half.cy_px = (half.cy_px - 0.5) / 2;
  }
  return half;
}

Pyramid::Pyramid(const Lens& camera_lens) : views_(1), storage_(1) {
  const int working_width = working_lens(camera_lens).width_px;
  int width = camera_lens.width_px;
  int height = camera_lens.height_px;
  while (std::min(width, height) / 2 >= kShortestTopSide || top_level() < 2) {
    if (width > working_width) ++skipped_;
    width /= 2;
    height /= 2;
    storage_.emplace_back(width * height);
    views_.push_back({storage_.back().data(), width, height, width});
  }
}

void Pyramid::build(const ImageView& image) {
  views_[0] = image;
  for (std::size_t i = 1; i < views_.size(); ++i) halve(views_[i - 1], storage_[i].data());
}

}  // namespace godwit
