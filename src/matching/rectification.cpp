#include "matching/rectification.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "image/pyramid.hpp"

namespace godwit {

void Relief::lay(const GroundWindow& window, const Map* map) {
  window_ = window;
  columns_ = window.width / kCellPx + 1;
  rows_ = window.height / kCellPx + 1;
  down_m_.assign(columns_ * rows_, 0);
  const std::optional<double> centre_m = map != nullptr ? map->elevation_m(window.centre) : std::nullopt;
  uses_elevations_ = centre_m.has_value();
  if (!centre_m) return;
  const LocalEarth earth(window.centre);
  for (int i = 0; i < columns_ * rows_; ++i) {
    const Eigen::Vector2d ne = window.offset_ne(kCellPx * Eigen::Vector2i(i % columns_, i / columns_).cast<double>());
    down_m_[i] = *centre_m - map->elevation_m(earth.moved({ne.x(), ne.y(), 0})).value_or(*centre_m);
  }
}

void Relief::fit(const GroundWindow& window, const Map* map, std::span<const Eigen::Vector3d> points_w) {
  const Eigen::Vector2d first_ne = window.offset_ne({0, 0});
  const auto variance_of_misses = [&] {
    misses_.clear();
    Eigen::Array2d sums = Eigen::Array2d::Zero();
    for (const Eigen::Vector3d& point : points_w) {
      const Eigen::Vector2d pixel = window.step_px(point.head<2>() - first_ne);
      const double miss_m = point.z() - down_m(pixel);
      misses_.emplace_back(Eigen::Vector3d(pixel.x(), pixel.y(), miss_m).cast<float>());
      sums += Eigen::Array2d(miss_m, square(miss_m)) / static_cast<double>(points_w.size());
    }
    return sums[1] - square(sums[0]);
  };
  lay(window, nullptr);
  const double level_variance = variance_of_misses();
  lay(window, map);
  if (uses_elevations_ && variance_of_misses() > level_variance) {
    lay(window, nullptr);
    variance_of_misses();
  }

  // Each post takes a mean of the misses that is mostly of its nearest few points.
  const auto spacing2 = static_cast<float>(window.width * window.height) / static_cast<float>(misses_.size());
  for (int row = 0; row < rows_; ++row) {
    for (int column = 0; column < columns_; ++column) {
      Eigen::Array4f sums = Eigen::Array4f::Zero();
      Eigen::Array4f weights = Eigen::Array4f::Zero();
      for (std::size_t i = 0; i + 4 <= misses_.size(); i += 4) {
        const auto four = [&](int k) {
          return Eigen::Array4f(misses_[i][k], misses_[i + 1][k], misses_[i + 2][k], misses_[i + 3][k]);
        };
        const Eigen::Array4f distance2 = (four(0) - static_cast<float>(kCellPx * column)).square() +
                                         (four(1) - static_cast<float>(kCellPx * row)).square();
        const Eigen::Array4f weight = (spacing2 / (spacing2 + distance2)).cube();
        sums += weight * four(2);
        weights += weight;
      }
      down_m_[row * columns_ + column] += sums.sum() / (weights.sum() + 1e-20);
    }
  }
}

double Relief::down_m(const Eigen::Vector2d& pixel) const {
  const double x = std::clamp(pixel.x() / kCellPx, 0.0, columns_ - 1.001);
  const double y = std::clamp(pixel.y() / kCellPx, 0.0, rows_ - 1.001);
  const int column = static_cast<int>(x);
  const int row = static_cast<int>(y);
  const double* at = &down_m_[row * columns_ + column];
  return std::lerp(std::lerp(at[0], at[1], x - column), std::lerp(at[columns_], at[columns_ + 1], x - column), y - row);
}

Eigen::Vector3d Relief::point_w(const Eigen::Vector2d& pixel) const {
  const Eigen::Vector2d ne = window_.offset_ne(pixel);
  return {ne.x(), ne.y(), down_m(pixel)};
}

void rectify(const ImageView& image, int level, const CameraModel& camera, const Pose& T_w_c, const Relief& relief,
             GroundImage& out, const CameraMotion& motion, const StillMask* still) {
  constexpr int kCell = Relief::kCellPx;
  const GroundWindow& window = relief.window();
  out.assign(window.width * window.height, 0);
  const auto post = [&](int x, int y) -> Eigen::Vector2f {
    Eigen::Vector3d point_c = T_w_c.to_local(relief.point_w(Eigen::Vector2i(x, y).cast<double>()));
    std::optional<Eigen::Vector2d> pixel = camera.project(point_c, 2 * level_scale(level));
    if (pixel && camera.readout_s() != 0) {
      point_c.head<2>() += point_c.z() * camera.shutter_shift(*pixel, point_c, motion);
      pixel = camera.project(point_c, 2 * level_scale(level));
    }
    return pixel ? Eigen::Vector2f(to_level(*pixel, level).cast<float>()) : Eigen::Vector2f::Constant(NAN);
  };
  for (int top = 0; top < window.height; top += kCell) {
    Eigen::Vector2f upper_right = post(0, top);
    Eigen::Vector2f lower_right = post(0, top + kCell);
    for (int left = 0; left < window.width; left += kCell) {
      const Eigen::Vector2f upper_left = std::exchange(upper_right, post(left + kCell, top));
      const Eigen::Vector2f lower_left = std::exchange(lower_right, post(left + kCell, top + kCell));
      if (std::isnan(upper_left.x() + upper_right.x() + lower_left.x() + lower_right.x())) continue;
      if (still != nullptr && still->touches(from_level((upper_left + lower_right).cast<double>() / 2, level),
                                             level_scale(level) * (lower_right - upper_left).norm() / 3))
        continue;
      for (int y = 0; y < kCell; ++y) {
        const float down = static_cast<float>(y) / kCell;
        Eigen::Vector2f pixel = upper_left + down * (lower_left - upper_left);
        const Eigen::Vector2f step = (upper_right + down * (lower_right - upper_right) - pixel) / kCell;
        std::uint8_t* row = &out[(top + y) * window.width + left];
        for (int x = 0; x < kCell; ++x, pixel += step) {
          row[x] = static_cast<std::uint8_t>(std::max(bilinear(image, pixel) + 0.5F, 1.0F));
        }
      }
    }
  }
}

}  // namespace godwit
