#include "paper/vision/scene_anchor.hpp"

#include <Eigen/LU>
#include <Eigen/SVD>

namespace godwit {

void SceneAnchor::set_gnss_delay(double delay_s) {
  for (Pair& pair : pairs_) pair.T_e_c.t += pair.velocity_e * (delay_s - gnss_delay_s_);
  gnss_delay_s_ = delay_s;
}

void SceneAnchor::keep_last(Time span) {
  if (pairs_.empty()) return;
  std::erase_if(pairs_, [since = pairs_.back().time - span](const Pair& pair) { return pair.time < since; });
}

void SceneAnchor::learn(const Scene& scene, const Pose& T_e_c, const Eigen::Vector3d& velocity_e) {
  const Keyframe& newest = scene.keyframe(scene.newest());
  if (pairs_.empty() || newest.time - pairs_.back().time >= options_.least_pair_spacing) {
    std::erase_if(pairs_, [&](const Pair& pair) { return newest.time - pair.time > options_.oldest_pair; });
    if (pairs_.size() == kMostPairs) pairs_.erase(pairs_.begin());
    pairs_.push_back({scene.newest(), newest.time, newest.T_m_c, T_e_c, velocity_e});
  }
  for (Pair& pair : pairs_) {
    if (pair.keyframe >= scene.oldest()) pair.T_m_c = scene.keyframe(pair.keyframe).T_m_c;
  }
  fit();
}

// The least-squares similarity, by Umeyama's method.
void SceneAnchor::fit() {
  Eigen::Vector3d mean_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d mean_e = Eigen::Vector3d::Zero();
  for (const Pair& pair : pairs_) {
    mean_m += pair.T_m_c.t / static_cast<double>(pairs_.size());
    mean_e += pair.T_e_c.t / static_cast<double>(pairs_.size());
  }
  Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d attitudes = Eigen::Matrix3d::Zero();
  double scatter_m2 = 0;
  for (const Pair& pair : pairs_) {
    moments += (pair.T_e_c.t - mean_e) * (pair.T_m_c.t - mean_m).transpose();
    attitudes += square(options_.attitude_lever_m) * pair.T_e_c.R * pair.T_m_c.R.transpose();
    scatter_m2 += (pair.T_m_c.t - mean_m).squaredNorm();
  }
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(moments + attitudes, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const double handedness = (svd.matrixU() * svd.matrixV().transpose()).determinant();
  T_e_m_.R = svd.matrixU() * Eigen::Vector3d(1, 1, handedness).asDiagonal() * svd.matrixV().transpose();
  scale_ = (T_e_m_.R.cwiseProduct(moments).sum() + options_.scale_prior_m2) / (scatter_m2 + options_.scale_prior_m2);
  pin(mean_m, mean_e);
}

void SceneAnchor::pin(const Eigen::Vector3d& point_m, const Eigen::Vector3d& point_e) {
  T_e_m_.t = point_e - T_e_m_.R * (scale_ * point_m);
}

void SceneAnchor::turn_about(const Pose& T_m_c, const Eigen::Vector3d& turn_c) {
  const Eigen::Vector3d camera_e = to_earth(T_m_c).t;
  T_e_m_.R = renormalised(T_e_m_.R * so3_exp(T_m_c.R * turn_c));
  pin(T_m_c.t, camera_e);
}

}  // namespace godwit
