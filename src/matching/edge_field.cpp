#include "matching/edge_field.hpp"

#include <algorithm>
#include <array>

namespace godwit {
namespace {

struct Gradient {
  float x = 0;
  float y = 0;
};

/// Sobel's, and zero beside a pixel that is not known.
inline Gradient gradient_at(const std::uint8_t* at, int width) {
  const std::uint8_t* up = at - width;
  const std::uint8_t* down = at + width;
  const int is_known = std::min(std::min(up[-1], up[1]), std::min(down[-1], down[1])) > 0 ? 1 : 0;
  return {static_cast<float>(is_known * (up[1] - up[-1] + 2 * (at[1] - at[-1]) + down[1] - down[-1])),
          static_cast<float>(is_known * (down[-1] - up[-1] + 2 * (down[0] - up[0]) + down[1] - up[1]))};
}

}  // namespace

float EdgeField::typical_energy(std::span<const std::uint8_t> image, int width) {
  constexpr float kNoiseEnergy = 12;  // of a grey level
  constexpr int kEvery = 5;
  // From the mean size, since a few hard edges would rule a mean of squares.
  double sum = 0;
  int count = 0;
  for (int y = 1; y + 1 < std::ssize(image) / width; y += kEvery) {
    for (int x = 1; x + 1 < width; x += kEvery) {
      if (image[y * width + x] == 0) continue;
      const Gradient g = gradient_at(&image[y * width + x], width);
      sum += std::sqrt(g.x * g.x + g.y * g.y);
      ++count;
    }
  }
  const double mean = sum / std::max(count, 1);
  return kNoiseEnergy + static_cast<float>(mean * mean);
}

void EdgeField::resize(int width, int height) {
  width_ = width;
  height_ = height;
  values_.assign(2 * width * height, 0);
}

void EdgeField::find_edges(std::span<const std::uint8_t> image, float typical_energy, int first_row, int end_row) {
  const int width = width_;
  for (int y = std::max(first_row, 1); y < std::min(end_row, height_ - 1); ++y) {
    const std::uint8_t* __restrict row = &image[y * width];
    std::int16_t* __restrict out = &values_[2 * y * width];
    for (int x = 1; x < width - 1; ++x) {
      const Gradient g = gradient_at(row + x, width);
      const float gain = kLargestPairValue / (g.x * g.x + g.y * g.y + typical_energy / 2);
      out[2 * x] = static_cast<std::int16_t>(gain * (g.x * g.x - g.y * g.y));
      out[2 * x + 1] = static_cast<std::int16_t>(gain * 2 * g.x * g.y);
    }
  }
}

void EdgeField::find_edges(std::span<const std::uint8_t> image, int width) {
  resize(width, static_cast<int>(image.size()) / width);
  find_edges(image, typical_energy(image, width), 0, height_);
}

void EdgeField::pool(const EdgeField& finer) {
  resize(finer.width_ / 2, finer.height_ / 2);
  for (int y = 0; y < height_; ++y) {
    const std::int16_t* upper = &finer.values_[4 * y * finer.width_];
    const std::int16_t* lower = upper + 2 * finer.width_;
    std::int16_t* out = &values_[2 * y * width_];
    for (int x = 0; x < width_; ++x) {
      for (const int k : {0, 1}) {
        out[2 * x + k] = (upper[4 * x + k] + upper[4 * x + 2 + k] + lower[4 * x + k] + lower[4 * x + 2 + k]) / 4;
      }
    }
  }
}

void EdgeField::remove_mean() {
  std::array<int, 2> sums{};
  int count = 1;
  const auto is_known = [this](std::size_t i) { return values_[i] != 0 || values_[i + 1] != 0; };
  for (std::size_t i = 0; i < values_.size(); i += 2) {
    for (const int k : {0, 1}) sums[k] += values_[i + k];
    count += is_known(i) ? 1 : 0;
  }
  for (std::size_t i = 0; i < values_.size(); i += 2) {
    if (!is_known(i)) continue;
    for (const int k : {0, 1}) values_[i + k] -= sums[k] / count;
  }
}

}  // namespace godwit
