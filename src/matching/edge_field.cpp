#include "matching/edge_field.hpp"

#include <algorithm>
#include <array>
#include <cmath>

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

/// The pixel less a binomial mean, and zero beside one that is not known.
inline float spot_at(const std::uint8_t* at, int width) {
  const std::uint8_t* up = at - width;
  const std::uint8_t* down = at + width;
  const int least = std::min({up[-1], up[0], up[1], at[-1], at[0], at[1], down[-1], down[0], down[1]});
  const int around = up[-1] + up[1] + down[-1] + down[1] + 2 * (up[0] + at[-1] + at[1] + down[0]);
  return least > 0 ? static_cast<float>(12 * at[0] - around) : 0;
}

void find_slopes(const std::uint8_t* __restrict row, int width, EdgeField::Energies typical,
                 std::int16_t* __restrict out) {
  // Slopes are alike over more pixels than edges are. At this size chance matches both equally well.
  constexpr float kLargest = 0.65F * kLargestPairValue;
  for (int x = 1; x < width - 1; ++x) {
    const Gradient g = gradient_at(row + x, width);
    const float gain = kLargest / std::sqrt(g.x * g.x + g.y * g.y + 2 * typical.edge);
    out[2 * x] = static_cast<std::int16_t>(gain * g.x);
    out[2 * x + 1] = static_cast<std::int16_t>(gain * g.y);
  }
}

template <int Channels>
void find_row(const std::uint8_t* __restrict row, int width, EdgeField::Energies typical,
              std::int16_t* __restrict out) {
  for (int x = 1; x < width - 1; ++x) {
    const Gradient g = gradient_at(row + x, width);
    const float gain = kLargestPairValue / (g.x * g.x + g.y * g.y + typical.edge / 2);
    out[Channels * x] = static_cast<std::int16_t>(gain * (g.x * g.x - g.y * g.y));
    out[Channels * x + 1] = static_cast<std::int16_t>(gain * 2 * g.x * g.y);
    if constexpr (Channels == 3) {
      const float spot = spot_at(row + x, width);
      out[Channels * x + 2] =
          static_cast<std::int16_t>(kLargestPairValue * spot / std::sqrt(spot * spot + typical.spot));
    }
  }
}

}  // namespace

EdgeField::Energies EdgeField::typical_energies(std::span<const std::uint8_t> image, int width) {
  constexpr Energies kNoise{12, 80};  // of a grey level
  constexpr int kEvery = 5;
  // From the mean size, since a few hard edges would rule a mean of squares.
  Eigen::Array2f sums = Eigen::Array2f::Zero();
  int count = 0;
  for (int y = 1; y + 1 < std::ssize(image) / width; y += kEvery) {
    for (int x = 1; x + 1 < width; x += kEvery) {
      if (image[y * width + x] == 0) continue;
      const Gradient g = gradient_at(&image[y * width + x], width);
      sums += Eigen::Array2f(std::sqrt(g.x * g.x + g.y * g.y), std::abs(spot_at(&image[y * width + x], width)));
      ++count;
    }
  }
  const Eigen::Array2f squares = (sums / static_cast<float>(std::max(count, 1))).square();
  return {kNoise.edge + squares[0], kNoise.spot + squares[1]};
}

void EdgeField::resize(int width, int height, Kind kind) {
  width_ = width;
  height_ = height;
  kind_ = kind;
  channels_ = kind == Kind::kEdgesAndSpots ? 3 : 2;
  values_.assign(channels_ * width * height, 0);
}

void EdgeField::find_edges(std::span<const std::uint8_t> image, const Energies& typical, int first_row, int end_row) {
  const auto find = std::array{find_row<2>, find_slopes, find_row<3>}[static_cast<int>(kind_)];
  for (int y = std::max(first_row, 1); y < std::min(end_row, height_ - 1); ++y)
    find(&image[y * width_], width_, typical, &values_[channels_ * y * width_]);
}

void EdgeField::find_edges(std::span<const std::uint8_t> image, int width, Kind kind) {
  resize(width, static_cast<int>(image.size()) / width, kind);
  find_edges(image, typical_energies(image, width), 0, height_);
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
  for (std::size_t i = 0; i < values_.size(); i += channels_) {
    for (const int k : {0, 1}) sums[k] += values_[i + k];
    count += is_known(i) ? 1 : 0;
  }
  for (std::size_t i = 0; i < values_.size(); i += channels_) {
    if (!is_known(i)) continue;
    for (const int k : {0, 1}) values_[i + k] -= sums[k] / count;
  }
}

}  // namespace godwit
