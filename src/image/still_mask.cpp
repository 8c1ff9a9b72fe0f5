#include "image/still_mask.hpp"

#include <algorithm>
#include <array>
#include <cstring>

namespace godwit {

StillMask::StillMask(const Lens& lens, const StillMaskOptions& options)
    : options_(options),
      columns_((lens.width_px >> kLevel) / kSide),
      rows_((lens.height_px >> kLevel) / kSide),
      last_(columns_ * rows_ * kSide * kSide),
      correlations_(columns_ * rows_) {}

void StillMask::add(const Pyramid& view) {
  constexpr int kArea = kSide * kSide;
  const ImageView& image = view[kLevel];
  const float share = views_ == 0 ? 0 : 1 / std::min(static_cast<float>(views_) + 1, options_.memory);
  ++views_;
  has_any_ = false;
  for (int block = 0; block < columns_ * rows_; ++block) {
    std::array<std::uint8_t, kArea> now{};
    for (int y = 0; y < kSide; ++y) {
      std::memcpy(&now[y * kSide], image.at(block % columns_ * kSide, block / columns_ * kSide + y), kSide);
    }
    std::uint8_t* before = &last_[block * kArea];
    int sum_now = 0;
    int sum_before = 0;
    int product = 0;
    int squares = 0;
    for (int i = 0; i < kArea; ++i) {
      sum_now += now[i];
      sum_before += before[i];
      product += now[i] * before[i];
      squares += now[i] * now[i] + before[i] * before[i];
    }
    std::memcpy(before, now.data(), kArea);
    const auto shared = static_cast<float>(kArea * product - sum_now * sum_before);
    const auto energy = static_cast<float>(kArea * squares - sum_now * sum_now - sum_before * sum_before) / 2;
    float& correlation = correlations_[block];
    correlation += share * (shared / (energy + kArea * kArea * options_.noise_variance) - correlation);
    has_any_ = has_any_ || correlation > options_.least_correlation;
  }
}

bool StillMask::touches(const Eigen::Vector2d& pixel, double reach_px) const {
  if (!has_any_) return false;
  const auto block_of = [](double px, int count) {
    return std::clamp(static_cast<int>(px) / (kSide << kLevel), 0, count - 1);
  };
  for (int row = block_of(pixel.y() - reach_px, rows_); row <= block_of(pixel.y() + reach_px, rows_); ++row) {
    for (int column = block_of(pixel.x() - reach_px, columns_); column <= block_of(pixel.x() + reach_px, columns_);
         ++column) {
      if (correlations_[row * columns_ + column] > options_.least_correlation) return true;
    }
  }
  return false;
}

}  // namespace godwit
