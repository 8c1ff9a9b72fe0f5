#include "matching/ground_picture.hpp"

#include <algorithm>
#include <cmath>

namespace godwit {
namespace {

/// The shares are of the way from the middle to the rim.
inline float fading(float across_share, float down_share) {
  const float tent = (1.01F - across_share) * (1.01F - down_share);
  return (tent * tent) * (tent * tent);
}

}  // namespace

double GroundPicture::weight_at(const Eigen::Vector2d& step_ne) const {
  const Eigen::Vector2f shares = window.step_px(step_ne).cwiseAbs().cwiseQuotient(window.middle_px()).cast<float>();
  return shares.maxCoeff() < 1 ? weight * fading(shares.x(), shares.y()) : 0;
}

void add_halved_sizes(GroundImage& image, int width) {
  int height = static_cast<int>(image.size()) / width;
  image.resize(GroundPicture::bytes_for(width, height));
  std::uint8_t* finer = image.data();
  for (int level = 1; level < GroundPicture::kLevels; ++level, width /= 2, height /= 2) {
    std::uint8_t* const half = finer + width * height;
    for (int y = 0; y < height / 2; ++y) {
      const std::uint8_t* __restrict upper = finer + 2 * y * width;
      const std::uint8_t* __restrict lower = upper + width;
      std::uint8_t* __restrict out = half + y * (width / 2);
      for (int x = 0; x < width / 2; ++x) {
        const int least = std::min(std::min(upper[2 * x], upper[2 * x + 1]), std::min(lower[2 * x], lower[2 * x + 1]));
        out[x] = least == 0 ? 0 : (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) / 4;
      }
    }
    finer = half;
  }
}

void PictureBlender::draw(std::span<const GroundPicture> pictures, const GroundWindow& window, int first_row,
                          std::span<std::uint8_t> rows) {
  sums_.assign(rows.size(), {});
  const LocalEarth earth(window.centre);
  const double reach_m = window.diagonal_m() / 2;
  for (const GroundPicture& picture : pictures) {
    const Eigen::Vector2d centre_ne = earth.step_to(picture.window.centre).head<2>();
    if (centre_ne.norm() < reach_m + picture.window.diagonal_m() / 2)
      add(picture, window.offset_ne({0, first_row}) - centre_ne, window);
  }
  std::ranges::transform(sums_, rows.begin(), [](const Sum& sum) {
    return static_cast<std::uint8_t>((sum.grey + sum.weight / 2) / (sum.weight + 1e-37F));
  });
}

void PictureBlender::add(const GroundPicture& picture, const Eigen::Vector2d& first_ne, const GroundWindow& window) {
  GroundWindow own = picture.window;
  const std::uint8_t* pixels = picture.pixels;
  for (int level = 1; level < GroundPicture::kLevels && 2 * own.pixel_m < 1.3 * window.pixel_m; ++level) {
    pixels += own.width * own.height;
    own = {own.centre, own.across_ne, 2 * own.pixel_m, own.width / 2, own.height / 2};
  }
  const Eigen::Array2f middle(static_cast<float>(own.width - 1) / 2, static_cast<float>(own.height - 1) / 2);
  const Eigen::Array2f half = middle - 0.01F;
  const Eigen::Array2f per_half = half.inverse();
  const Eigen::Array2f first = own.step_px(first_ne).cast<float>();
  const Eigen::Array2f across = own.step_px(window.step_ne({1, 0})).cast<float>();
  const Eigen::Array2f down = own.step_px(window.step_ne({0, 1})).cast<float>();
  const Eigen::Array2f per_across = (across.abs() < 1e-9F).select(1e-9F, across).inverse();
  const auto width = static_cast<float>(window.width);
  for (int row = 0; row < std::ssize(sums_) / window.width; ++row) {
    const Eigen::Array2f start = first + static_cast<float>(row) * down;
    const Eigen::Array2f one = (-half - start) * per_across;
    const Eigen::Array2f other = (half - start) * per_across;
    const int from = static_cast<int>(std::ceil(std::clamp(one.min(other).maxCoeff(), 0.0F, width)));
    const int to = static_cast<int>(std::ceil(std::clamp(one.max(other).minCoeff(), 0.0F, width)));
    Sum* const sums = &sums_[row * window.width];
    for (int column = from; column < to; ++column) {
      const float dx = start.x() + static_cast<float>(column) * across.x();
      const float dy = start.y() + static_cast<float>(column) * across.y();
      const int x = static_cast<int>(dx + middle.x());
      const int y = static_cast<int>(dy + middle.y());
      const std::uint8_t* at = pixels + y * own.width + x;
      const int a = at[0];
      const int b = at[1];
      const int c = at[own.width];
      const int d = at[own.width + 1];
      if (((a - 1) | (b - 1) | (c - 1) | (d - 1)) < 0) continue;
      const float right = dx + middle.x() - static_cast<float>(x);
      const float upper = a + right * (b - a);
      const float grey = upper + (dy + middle.y() - static_cast<float>(y)) * (c + right * (d - c) - upper);
      const float weight = picture.weight * fading(std::abs(dx) * per_half.x(), std::abs(dy) * per_half.y());
      sums[column].grey += weight * grey;
      sums[column].weight += weight;
    }
  }
}

}  // namespace godwit
