#pragma once

#include <Eigen/LU>
#include <array>
#include <span>

#include "core/geometry/median.hpp"
#include "core/geometry/so3.hpp"
#include "logs/checks/clock_match.hpp"

namespace godwit {

/// As much of a camera as a dozen tiles can show. Places count from the picture's middle, in halves of its width.
/// A ray at the angle a from the axis falls at the radius focal tan(k a) / k.
/// `straightness` is k squared: 1 for a pinhole, and 0 for a fisheye.
struct RoughCamera {
  using Step = Eigen::Matrix<double, 5, 1>;  // the logarithm of the focal length, the straightness, and a turn
  static constexpr double kUsualStraightness = 0.7;

  double focal = 1;
  double straightness = kUsualStraightness;
  Eigen::Matrix3d R_b_c;

  [[nodiscard]] double angle_rad(double radius) const;
  [[nodiscard]] Eigen::Vector3d ray_b(const Eigen::Vector2d& place) const;
  [[nodiscard]] Eigen::Vector2d place_of(const Eigen::Vector3d& direction_b) const;
  [[nodiscard]] Eigen::Vector2d flow_at(const Eigen::Vector2d& place, const Eigen::Vector3d& rate_c) const;
  [[nodiscard]] RoughCamera moved(const Step& step) const;
  /// For pictures of the size of `lens`. Empty unless the mount is well known and the lens could be real.
  [[nodiscard]] std::optional<FoundCamera> found(const Lens& lens, const Step& sigmas) const;
};

template <typename Tile>
[[nodiscard]] double median_size(std::span<const Tile> tiles, const auto& vector_of) {
  std::vector<double> sizes;
  for (const Tile& tile : tiles) sizes.push_back(vector_of(tile).norm());
  return median_of(sizes);
}

/// A tile has `miss(camera)`: how much of its motion that camera does not explain.
template <typename Tile>
[[nodiscard]] double usual_miss(std::span<const Tile> tiles, const RoughCamera& camera) {
  return median_size(tiles, [&](const Tile& tile) { return tile.miss(camera); }) + 1e-9;
}

/// Gauss and Newton with Cauchy's weights. The first focal length is believed to `focal_sigma`. Gives the sigmas.
template <typename Tile>
RoughCamera::Step refine(std::span<const Tile> tiles, double focal_sigma, RoughCamera& camera) {
  using Step = RoughCamera::Step;
  constexpr int kMostIterations = 40;
  constexpr double kStraightnessSigma = 0.35;
  constexpr double kNudge = 1e-5;
  const Step prior_weights(1 / square(focal_sigma), 1 / square(kStraightnessSigma), 1e-6, 1e-6, 1e-6);
  const double first_focal = camera.focal;
  Eigen::Matrix<double, 5, 5> covariance;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const double usual = usual_miss(tiles, camera);
    std::array<RoughCamera, 5> nudged;
    for (int i = 0; i < 5; ++i) nudged[i] = camera.moved(kNudge * Step::Unit(i));
    Eigen::Matrix<double, 5, 5> normal = prior_weights.asDiagonal();
    Step gradient = prior_weights.cwiseProduct(
        Step(std::log(first_focal / camera.focal), RoughCamera::kUsualStraightness - camera.straightness, 0, 0, 0));
    for (const Tile& tile : tiles) {
      const Eigen::Vector2d miss = tile.miss(camera);
      Eigen::Matrix<double, 2, 5> jacobian;
      for (int i = 0; i < 5; ++i) jacobian.col(i) = (miss - tile.miss(nudged[i])) / kNudge;
      // The tiles of one frame share most of their error, so together they count as one.
      const double weight = 1 / (kTurnTiles * (square(usual) + miss.squaredNorm() / 4));
      normal += weight * jacobian.transpose() * jacobian;
      gradient += weight * jacobian.transpose() * miss;
    }
    covariance = normal.inverse();
    const Step step = covariance * gradient;
    camera = camera.moved(step / std::max(1.0, 2 * step.cwiseAbs().maxCoeff()));
    if (step.norm() < 1e-3) break;
  }
  return covariance.diagonal().cwiseSqrt();
}

}  // namespace godwit
