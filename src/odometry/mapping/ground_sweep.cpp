#include "odometry/mapping/ground_sweep.hpp"

namespace godwit {

std::optional<double> GroundSweep::height_m(SparseAligner& aligner, const CameraModel& camera,
                                            std::span<const Landmark> seeds, const Pyramid& first_image,
                                            const PosedFrame& first, const Pyramid& second_image,
                                            const PosedFrame& second) {
  const double baseline_m = (second.T_m_c.t - first.T_m_c.t).cross(first.T_m_c.R * first.down_c).norm();
  const double parallax_px_m = camera.focal_px() * baseline_m;
  const double widest_px =
      std::min(parallax_px_m / options_.lowest_m, options_.most_parallax_share * camera.lens().width_px);
  if (widest_px < options_.least_parallax_px) return std::nullopt;

  const int level = first_image.top_level();
  const double step_px = level_scale(level) / 2;
  double best_score = options_.least_score;
  double best_px = 0;
  for (int i = 0; i * step_px < widest_px; ++i) {
    const double parallax_px = std::max(i * step_px, 1.0);
    points_m_.clear();
    for (std::size_t k = 0; k < seeds.size(); k += seeds.size() / options_.patches + 1) {
      const Eigen::Vector3d& ray_c = seeds[k].host_ray_c;
      points_m_.push_back(first.T_m_c * (ray_c * depth_to_ground(ray_c, first.down_c, parallax_px_m / parallax_px)));
    }
    aligner.prepare(first_image, first.T_m_c, second.T_m_c, second.down_c, points_m_, level);
    if (const double score = aligner.score(second_image, second.T_m_c); score > best_score) {
      best_score = score;
      best_px = parallax_px;
    }
  }
  if (best_px < options_.least_parallax_px) return std::nullopt;
  return parallax_px_m / best_px;
}

}  // namespace godwit
