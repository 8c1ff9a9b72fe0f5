#include "odometry/tracking/sparse_alignment.hpp"

#include <Eigen/LU>
#include <cmath>

#include "core/geometry/solvers.hpp"

namespace godwit {
namespace {

constexpr int kSmallSide = 4;

bool holds(const ImageView& image, const Eigen::Vector2d& middle, const Eigen::Vector2d& reach) {
  return middle.x() > reach.x() && middle.y() > reach.y() && middle.x() + reach.x() < image.width - 1.001 &&
         middle.y() + reach.y() < image.height - 1.001;
}

}  // namespace

Eigen::Matrix2d level_ground_affine(const Pose& T_a_b, const Eigen::Vector3d& point_b, const Eigen::Vector3d& down_b) {
  const Eigen::Matrix<double, 3, 2> along_ground =
      point_b.z() *
      (Eigen::Matrix<double, 3, 2>::Identity() - point_b * down_b.head<2>().transpose() / down_b.dot(point_b));
  return normalise_jacobian(T_a_b * point_b) * T_a_b.R * along_ground;
}

void SparseAligner::prepare(const Pyramid& earlier, const Pose& T_m_earlier, const Pose& guess,
                            const Eigen::Vector3d& down_c, std::span<const Eigen::Vector3d> points_m, int level) {
  constexpr int kSide = kSmallSide + 2;
  constexpr float kMiddle = (kSide - 1) / 2.0F;
  level_ = level;
  patches_.clear();
  const ImageView& image = earlier[level];
  const Pose T_earlier_c = T_m_earlier.inverse() * guess;
  for (const Eigen::Vector3d& point_m : points_m) {
    const Eigen::Vector3d point_c = guess.to_local(point_m);
    const std::optional<Eigen::Vector2d> pixel = camera_.project(T_earlier_c * point_c);
    if (!pixel || point_c.z() <= 0 || patches_.size() == kMostPatches) continue;
    // Over so few pixels, the lens stretches both frames nearly enough alike.
    const Eigen::Matrix2d affine = level_ground_affine(T_earlier_c, point_c, down_c);
    const Eigen::Vector2d middle = to_level(*pixel, level);
    if (!holds(image, middle, kMiddle * affine.cwiseAbs().rowwise().sum())) continue;

    const Eigen::Matrix2f step = affine.cast<float>();
    const Eigen::Vector2f first = middle.cast<float>() - kMiddle * step.rowwise().sum();
    Eigen::Array<float, kSide, kSide> cut;  // indexed (x, y)
    for (int y = 0; y < kSide; ++y) {
      for (int x = 0; x < kSide; ++x) cut(x, y) = bilinear(image, first + step * Eigen::Vector2f(x, y));
    }
    const auto inner = [&](int x, int y) -> Pixels {
      const Eigen::Array44f part = cut.block<kSmallSide, kSmallSide>(x, y);
      return Eigen::Map<const Pixels>(part.data()) - part.mean();
    };
    patches_.push_back({point_m, inner(1, 1), (inner(2, 1) - inner(0, 1)) / 2, (inner(1, 2) - inner(1, 0)) / 2});
  }
}

bool SparseAligner::sample(const Pyramid& frame, const Eigen::Vector3d& point_c, Pixels& pixels) const {
  constexpr double kMiddle = (kSmallSide - 1) / 2.0;
  const ImageView& image = frame[level_];
  const std::optional<Eigen::Vector2d> pixel = camera_.project(point_c);
  if (!pixel || !holds(image, to_level(*pixel, level_), {kMiddle, kMiddle})) return false;
  const Eigen::Vector2f first = (to_level(*pixel, level_).array() - kMiddle).cast<float>();
  const int left = static_cast<int>(first.x());
  const int top = static_cast<int>(first.y());
  const auto row = [&](int y) -> Eigen::Array4f {
    const std::uint8_t* at = image.at(left, top + y);
    const Eigen::Array4f here(at[0], at[1], at[2], at[3]);
    return here + (first.x() - static_cast<float>(left)) * (Eigen::Array4f(at[1], at[2], at[3], at[4]) - here);
  };
  Eigen::Array4f upper = row(0);
  for (int y = 0; y < kSmallSide; ++y) {
    const Eigen::Array4f lower = row(y + 1);
    pixels.segment<kSmallSide>(y * kSmallSide) = upper + (first.y() - static_cast<float>(top)) * (lower - upper);
    upper = lower;
  }
  pixels -= pixels.mean();
  return true;
}

double SparseAligner::score(const Pyramid& frame, const Pose& T_m_c) const {
  double sum = 0;
  int count = 0;
  for (const SmallPatch& patch : patches_) {
    Pixels pixels;
    if (!sample(frame, T_m_c.to_local(patch.point_m), pixels)) continue;
    sum += (pixels * patch.value).sum() / std::sqrt(pixels.square().sum() * patch.value.square().sum() + 16);
    ++count;
  }
  // Few patches agree by chance more easily.
  return count < options_.fewest_patches ? 0 : sum / (count + options_.fewest_patches / 2.0);
}

Pose SparseAligner::search(const Pyramid& frame, const Pose& guess, int reach) const {
  const double pixel_rad = level_scale(level_) / camera_.focal_px();
  Pose best = guess;
  double best_score = -1;
  for (int x = -reach; x <= reach; ++x) {
    for (int y = -reach; y <= reach; ++y) {
      const Pose trial{guess.R * so3_exp({x * pixel_rad, y * pixel_rad, 0}), guess.t};
      if (const double found = score(frame, trial); found > best_score) {
        best_score = found;
        best = trial;
      }
    }
  }
  return best;
}

Pose SparseAligner::refine(const Pyramid& frame, const Pose& start, const PosePrior& prior) const {
  const double focal_px = camera_.focal_px() / level_scale(level_);
  Pose T_m_c = start;
  for (int i = 0; i < options_.most_iterations; ++i) {
    PoseMatrix normal = PoseMatrix::Zero();
    PoseStep gradient = PoseStep::Zero();
    prior.add_to(T_m_c, normal, gradient);
    Eigen::Matrix<double, 2, 6> flow = Eigen::Matrix<double, 2, 6>::Zero();
    int count = 0;
    for (const SmallPatch& patch : patches_) {
      const Eigen::Vector3d point_c = T_m_c.to_local(patch.point_m);
      Pixels pixels;
      if (!sample(frame, point_c, pixels)) continue;
      const float energy = patch.value.square().sum() + options_.noise_energy;
      const Pixels residual =
          patch.value - pixels * std::sqrt(energy / (pixels.square().sum() + options_.noise_energy));
      // A patch that fits badly counts for little.
      const double weight = 4 / (residual.square().sum() + 0.1 * energy);
      const float xy = (patch.dx * patch.dy).sum();
      const Eigen::Matrix2d moments{{patch.dx.square().sum(), xy}, {xy, patch.dy.square().sum()}};
      flow = focal_px * normalise_jacobian(point_c) * local_point_jacobian(point_c);
      const Eigen::Matrix<double, 6, 2> weighted = weight * flow.transpose();
      normal.noalias() += weighted * (moments * flow);
      gradient.noalias() += weighted * Eigen::Vector2d((patch.dx * residual).sum(), (patch.dy * residual).sum());
      ++count;
    }
    if (count < options_.fewest_patches) break;
    const PoseStep step = solve_pose_step(normal, gradient);
    T_m_c = plus(T_m_c, step);
    if ((flow * step).norm() < options_.settled_px) break;
  }
  return T_m_c;
}

}  // namespace godwit
