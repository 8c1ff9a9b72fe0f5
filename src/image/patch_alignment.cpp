#include "image/patch_alignment.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

constexpr int kMostSearchSteps = 40;  // each way

/// The product of two images once the plane that fits each is taken out. 1, x and y are orthogonal over a patch.
double without_plane(double product, const PatchSums& a, const PatchSums& b) {
  constexpr double kRampEnergy = kPatchArea * (kPatchArea - 1) / 12.0;
  return product - double{a.one} * b.one / kPatchArea - (double{a.x} * b.x + double{a.y} * b.y) / kRampEnergy;
}

Eigen::Vector3d products(const PatchSums& image, const Patch& patch) {
  return {without_plane(image.dx, image, patch.dx_sums), without_plane(image.dy, image, patch.dy_sums),
          without_plane(image.value, image, patch.value_sums)};
}

}  // namespace

bool PatchAligner::prepare(const FirstView& view, int level, const PatchWarp& to_view) {
  const double area = to_view[0][1] * to_view[1][2] - to_view[0][2] * to_view[1][1];
  if (!(area > options_.least_area_share) || !warp(view, to_view, patch_)) return false;
  level_ = level;
  Eigen::Matrix3d gram;
  gram << products(patch_.dx_sums, patch_), products(patch_.dy_sums, patch_), products(patch_.value_sums, patch_);
  energy_ = gram(2, 2);
  if (!(gram.determinant() > 1)) return false;
  inverse_gram_ = gram.inverse();
  return true;
}

std::optional<PatchSums> PatchAligner::sums_at(const ImageView& image, const Eigen::Vector2d& middle) const {
  const Eigen::Vector2f first = (middle.array() - (kPatchSide - 1) / 2.0).cast<float>();
  if (!(first.x() >= 0 && first.y() >= 0 && first.x() < static_cast<float>(image.width - kPatchSide) &&
        first.y() < static_cast<float>(image.height - kPatchSide))) {
    return std::nullopt;
  }
  return correlate(patch_, image, first.x(), first.y());
}

// The image is gain * (value - gradient . shift) plus a plane, which is linear in gain and gain * shift.
std::optional<PatchMatch> PatchAligner::align(const Pyramid& frame, const Eigen::Vector2d& guess) const {
  const Eigen::Vector2d start = to_level(guess, level_);
  Eigen::Vector2d middle = start;
  for (int i = 0; i < options_.most_steps; ++i) {
    const std::optional<PatchSums> sums = sums_at(frame[level_], middle);
    if (!sums) break;
    const Eigen::Vector3d product = products(*sums, patch_);
    const Eigen::Vector3d fit = inverse_gram_ * product;
    const double gain = fit.z();
    if (gain < options_.least_gain) break;
    Eigen::Vector2d shift = -fit.head<2>() / gain;
    const double size = shift.norm();
    if (size > 1) shift /= size;
    middle += shift;
    if ((middle - start).squaredNorm() > square(options_.furthest_px)) break;
    if (size < options_.settled_shift_px) {
      const double energy = without_plane(sums->self, *sums, *sums);
      const double explained = product.dot(fit);
      if (explained < options_.least_explained * energy) break;
      // Interpolation and compression make each two neighbours share their noise.
      const double noise = 2 * std::max(energy - explained, 0.0) / kPatchArea / square(gain);
      Eigen::Matrix2d covariance = noise * inverse_gram_.topLeftCorner<2, 2>();
      covariance.diagonal().array() += square(options_.error_floor_px);
      return PatchMatch{from_level(middle, level_), square(level_scale(level_)) * covariance};
    }
  }
  return std::nullopt;
}

std::optional<PatchMatch> PatchAligner::search(const Pyramid& frame, const Eigen::Vector2d& centre,
                                               const Eigen::Vector2d& reach, double width_px) const {
  const double step_px = options_.search_step_px * level_scale(level_);
  const int along = static_cast<int>(std::min<double>(reach.norm() / step_px + 0.25, kMostSearchSteps));
  const int across = static_cast<int>(width_px / step_px + 0.25);
  if (along == 0 && across == 0) return align(frame, centre);

  const Eigen::Vector2d forward = step_px * (along > 0 ? reach.normalized() : Eigen::Vector2d::UnitX());
  const Eigen::Vector2d sideways(-forward.y(), forward.x());
  const int steps = std::max(along, across);
  std::array<double, 2 * kMostSearchSteps + 1> scores{};  // the best at each step forward
  double best = 0;
  int best_step = 0;
  Eigen::Vector2d best_pixel = centre;
  for (int i = -steps; i <= steps; ++i) {
    for (int j = -across; j <= across; ++j) {
      const Eigen::Vector2d pixel = centre + i * forward + j * sideways;
      const std::optional<PatchSums> sums = sums_at(frame[level_], to_level(pixel, level_));
      if (!sums) continue;
      const double score = without_plane(sums->value, *sums, patch_.value_sums) /
                           std::sqrt(energy_ * std::max(without_plane(sums->self, *sums, *sums), 1.0));
      scores[i + steps] = std::max(scores[i + steps], score);
      if (score > best) {
        best = score;
        best_step = i;
        best_pixel = pixel;
      }
    }
  }
  for (int i = -steps; i <= steps; ++i) {
    if (std::abs(i - best_step) > 2 && scores[i + steps] > options_.rival_share * best) return std::nullopt;
  }
  return align(frame, best_pixel);
}

}  // namespace godwit
