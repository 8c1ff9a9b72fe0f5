#include "vision/bundle_adjustment.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>

#include "geometry/camera_model.hpp"
#include "vision/robust.hpp"

namespace godwit {
namespace {

double squared_residual(const LocalMap& map, const MapPoint& point, const Sighting& sighting) {
  const Eigen::Vector3d point_c = map.keyframe(sighting.keyframe).T_m_c.to_local(point.position_m);
  return whitened_residual(point_c, sighting.normalised, sighting.whitening).squaredNorm();
}

}  // namespace

PosePrior motion_prior(const Keyframe& from, Time time, const Pose& T_d_c) {
  const Pose step = from.T_d_c.inverse() * T_d_c;
  const double dt_s = to_seconds(time - from.time);
  return {.T_m_c = from.T_m_c * step,
          .rotation_sigma_rad = 0.005 + 0.01 * dt_s + 0.05 * so3_log(step.R).norm(),
          .translation_sigma_m = 0.3 + 3 * dt_s + 0.1 * step.t.norm()};
}

BundleAdjuster::BundleAdjuster() {
  entries_.reserve(LocalMap::kMostPoints);
  squared_.reserve(LocalMap::kMostPoints * MapPoint::kMostSightings);
}

void BundleAdjuster::adjust(LocalMap& map) {
  constexpr int kMostIterations = 8;
  constexpr double kSettledCostPerPoint = 2;  // a step this small is linear, so another would add nothing
  first_free_ = std::max(map.first() + 1, map.newest() - kFreeKeyframes + 1);
  entries_.clear();
  for (MapPoint& point : map.points()) {
    if (point.is_mapped() && !point.is_dead && point.seen().back().keyframe >= first_free_) {
      entries_.emplace_back().point = &point;
    }
  }
  for (int i = 0; i < kMostIterations; ++i) {
    measure(map);
    normal_.setZero();
    gradient_.setZero();
    add_priors(map);
    for (Eliminated& entry : entries_) eliminate(map, entry);
    if (step(map) < kSettledCostPerPoint * static_cast<double>(entries_.size()) && variance_ < 100) break;
  }
  measure(map);
  cull(map);
}

void BundleAdjuster::measure(const LocalMap& map) {
  squared_.clear();
  for (const Eliminated& entry : entries_) {
    const Sighting& last = entry.point->seen().back();
    if (last.keyframe == map.newest()) squared_.push_back(squared_residual(map, *entry.point, last));
  }
  variance_ = residual_variance(squared_);
}

void BundleAdjuster::add_priors(const LocalMap& map) {
  const auto row_of = [this](std::int64_t id) { return 6 * static_cast<int>(id - first_free_); };
  for (std::int64_t id = first_free_; id <= map.newest(); ++id) {
    const Keyframe& keyframe = map.keyframe(id);
    const Keyframe& before = map.keyframe(id - 1);
    PoseMatrix information = PoseMatrix::Zero();
    PoseStep pull = PoseStep::Zero();
    motion_prior(before, keyframe.time, keyframe.T_d_c).add_to(keyframe.T_m_c, information, pull);
    const int row = row_of(id);
    normal_.block<6, 6>(row, row) += information;
    gradient_.segment<6>(row) += pull;
    if (id == first_free_) continue;
    // How a step of the keyframe before moves the prior.
    const Pose T_before_c = before.T_m_c.inverse() * keyframe.T_m_c;
    PoseMatrix carry = PoseMatrix::Zero();
    carry.topLeftCorner<3, 3>() = carry.bottomRightCorner<3, 3>() = T_before_c.R.transpose();
    carry.bottomLeftCorner<3, 3>() = -T_before_c.R.transpose() * skew(T_before_c.t);
    normal_.block<6, 6>(row, row - 6) -= information * carry;
    normal_.block<6, 6>(row - 6, row - 6) += carry.transpose() * information * carry;
    gradient_.segment<6>(row - 6) -= carry.transpose() * pull;
  }
  for (int row = row_of(map.newest() + 1); row < kSize; ++row) normal_(row, row) = 1;

  // One fixed keyframe holds no scale. Keep the distance to the last keyframe but one, so that the pose does not jump.
  if (first_free_ == map.first() + 1 && map.newest() > first_free_) {
    const Eigen::Vector3d first_c = map.keyframe(map.newest() - 1).T_m_c.to_local(map.keyframe(map.first()).T_m_c.t);
    const int row = row_of(map.newest() - 1) + 3;
    normal_.block<3, 3>(row, row) += 1e10 / square(first_c.squaredNorm() + 1) * first_c * first_c.transpose();
  }
}

void BundleAdjuster::eliminate(const LocalMap& map, Eliminated& entry) {
  const MapPoint& point = *entry.point;
  // A little damping holds a point whose sightings have lost their parallax.
  Eigen::Matrix3d information =
      Eigen::Matrix3d::Identity() * 100 / (point.position_m - map.keyframe(point.host).T_m_c.t).squaredNorm();
  Eigen::Vector3d gradient = Eigen::Vector3d::Zero();
  entry.count = 0;
  for (const Sighting& sighting : point.seen()) {
    const Pose& T_m_c = map.keyframe(sighting.keyframe).T_m_c;
    const Eigen::Vector3d point_c = T_m_c.to_local(point.position_m);
    if (!(point_c.z() > 0)) continue;
    const Eigen::Vector2d residual = whitened_residual(point_c, sighting.normalised, sighting.whitening);
    const double weight = robust_weight(residual.squaredNorm(), variance_);
    const Eigen::Matrix<double, 2, 3> by_local = sighting.whitening * normalise_jacobian(point_c);
    const Eigen::Matrix<double, 2, 3> by_point = by_local * T_m_c.R.transpose();
    information.noalias() += weight * by_point.transpose() * by_point;
    gradient.noalias() += weight * by_point.transpose() * residual;
    if (sighting.keyframe < first_free_) continue;

    const Eigen::Matrix<double, 6, 2> by_pose = (by_local * local_point_jacobian(point_c)).transpose();
    const Eigen::Matrix<double, 6, 2> weighted = weight * by_pose;
    const int row = 6 * static_cast<int>(sighting.keyframe - first_free_);
    normal_.block<6, 6>(row, row).noalias() += weighted * by_pose.transpose();
    gradient_.segment<6>(row).noalias() += weighted * residual;
    entry.rows[entry.count] = row;
    entry.couplings[entry.count++].noalias() = weighted * by_point;
  }

  entry.root_covariance = Eigen::Matrix3d(information.llt().matrixU()).inverse();
  entry.gradient = entry.root_covariance.transpose() * gradient;
  for (int i = 0; i < entry.count; ++i) {
    entry.couplings[i] *= entry.root_covariance;
    gradient_.segment<6>(entry.rows[i]).noalias() -= entry.couplings[i] * entry.gradient;
    for (int j = 0; j <= i; ++j) {
      normal_.block<6, 6>(entry.rows[i], entry.rows[j]).noalias() -=
          entry.couplings[i] * entry.couplings[j].transpose();
    }
  }
}

double BundleAdjuster::step(LocalMap& map) {
  const Eigen::LLT<Eigen::Matrix<double, kSize, kSize>> factors(normal_);
  const Eigen::Matrix<double, kSize, 1> steps = factors.solve(gradient_);
  if (factors.info() != Eigen::Success || !steps.allFinite()) return 0;
  double fall = steps.dot(gradient_);
  for (std::int64_t id = first_free_; id <= map.newest(); ++id) {
    Pose& T_m_c = map.keyframe(id).T_m_c;
    T_m_c = plus(T_m_c, steps.segment<6>(6 * (id - first_free_)));
  }
  for (const Eliminated& entry : entries_) {
    Eigen::Vector3d left = entry.gradient;
    for (int i = 0; i < entry.count; ++i) left -= entry.couplings[i].transpose() * steps.segment<6>(entry.rows[i]);
    entry.point->position_m += entry.root_covariance * left;
    fall += entry.gradient.squaredNorm();
  }
  return fall;
}

void BundleAdjuster::cull(const LocalMap& map) {
  for (const Eliminated& entry : entries_) {
    MapPoint& point = *entry.point;
    if (point.seen().back().keyframe < map.newest()) continue;
    for (const Sighting& sighting : point.seen()) {
      if (!(squared_residual(map, point, sighting) < 2 * kOutlierChiSquare * variance_)) point.is_dead = true;
    }
  }
}

}  // namespace godwit
