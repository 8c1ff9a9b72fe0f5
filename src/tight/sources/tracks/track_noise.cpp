#include "tight/sources/tracks/track_noise.hpp"

#include <algorithm>

#include "odometry/mapping/scene.hpp"
#include "odometry/tracking/robust.hpp"

namespace godwit::tight {

TrackNoise::TrackNoise(const TrackNoiseOptions& options) : options_(options) { scatters_.reserve(Scene::kMostPoints); }

double TrackNoise::weigh(std::span<const Eigen::Vector2d> residuals) {
  const auto n = static_cast<double>(residuals.size());
  double sum = 0;
  Eigen::Vector2d linear = Eigen::Vector2d::Zero();  // the products with two polynomials in time, which are orthogonal
  Eigen::Vector2d quadratic = Eigen::Vector2d::Zero();
  double t = -(n - 1) / 2;
  for (const Eigen::Vector2d& residual : residuals) {
    sum += residual.squaredNorm();
    linear += t * residual;
    quadratic += (t * t - (n * n - 1) / 12) * residual;
    t += 1;
  }
  // The point takes three degrees of freedom, and one of those is the linear term along the flow.
  double roughness = std::max((sum / scatter_variance_ + 3) / (2 * n) / options_.rough_factor, 1.0);
  if (n > 4) {
    const double linear_norm2 = n * (n * n - 1) / 12;
    scatters_.push_back(sum / (2 * n - 3));
    const double bend = (linear.squaredNorm() + quadratic.squaredNorm() * 15 / (n * n - 4)) / linear_norm2 / 3;
    roughness = std::max(roughness, bend / variance() / options_.bent_factor);
    bend_sum_ += bend / roughness;
  }
  return roughness * variance();
}

void TrackNoise::learn() {
  if (scatters_.empty()) return;
  const auto count = static_cast<double>(scatters_.size());
  const double share = count / (count + options_.memory);
  scatter_variance_ += share * (std::max(median_of(scatters_), options_.least_variance) - scatter_variance_);
  bend_variance_ += share * (bend_sum_ / count - bend_variance_);
  scatters_.clear();
  bend_sum_ = 0;
}

}  // namespace godwit::tight
