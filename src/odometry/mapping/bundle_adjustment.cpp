#include "odometry/mapping/bundle_adjustment.hpp"

#include "core/geometry/solvers.hpp"
#include "image/prefetch.hpp"
#include "odometry/tracking/robust.hpp"

namespace godwit {
namespace {

double squared_residual(const Scene& scene, const Landmark& point, const Observation& observation) {
  const Eigen::Vector3d point_c = scene.keyframe(observation.keyframe).T_m_c.to_local(point.position_m);
  return whitened_residual(point_c, observation.normalised, observation.whitening).squaredNorm();
}

}  // namespace

PosePrior motion_prior(const Keyframe& from, Time time, const Pose& T_d_c, const MotionPriorOptions& options) {
  const Pose step = from.T_d_c.inverse() * T_d_c;
  const double dt_s = to_seconds(time - from.time);
  return {
      .T_m_c = from.T_m_c * step,
      .rotation_sigma_rad =
          options.turn_floor_rad + options.turn_drift_radps * dt_s + options.turn_share * so3_log(step.R).norm(),
      .translation_sigma_m = options.step_floor_m + options.step_drift_mps * dt_s + options.step_share * step.t.norm()};
}

BundleAdjuster::BundleAdjuster(const BundleOptions& options) : options_(options), equations_(kSize), steps_(kSize) {
  entries_.reserve(Scene::kMostPoints);
  squared_.reserve(Scene::kMostPoints * Landmark::kMostObservations);
}

void BundleAdjuster::adjust(Scene& scene, int free_keyframes) {
  first_free_ = std::max(scene.anchor() + 1, scene.newest() - free_keyframes + 1);
  const std::int64_t seen_since = std::min(first_free_, scene.newest());
  entries_.clear();
  for (Landmark& point : scene.points()) {
    if (point.is_triangulated() && !point.is_dead && point.seen().back().keyframe >= seen_since) {
      entries_.emplace_back(point);
    }
  }
  for (int i = 0; i < options_.most_iterations; ++i) {
    measure(scene);
    // A step that overshoots is no noise. Were it to change the weights, the next would overshoot further.
    least_variance_ = i == 0 ? variance_ : std::min(least_variance_, variance_);
    equations_.normal.setZero();
    equations_.gradient.setZero();
    add_priors(scene);
    for (std::size_t k = 0; k < entries_.size(); ++k) {
      if (k + 1 < entries_.size()) {
        prefetch(entries_[k + 1].point->seen());
        entries_[k + 1].prefetch_block();
      }
      eliminate(scene, entries_[k]);
    }
    if (variance_ * step(scene) < options_.settled_cost_per_point * static_cast<double>(entries_.size()) &&
        variance_ < options_.settled_variance)
      break;
  }
  measure(scene);
  cull(scene);
}

void BundleAdjuster::measure(const Scene& scene) {
  squared_.clear();
  for (const Entry& entry : entries_) {
    const Observation& last = entry.point->seen().back();
    if (last.keyframe == scene.newest()) squared_.push_back(squared_residual(scene, *entry.point, last));
  }
  variance_ = residual_variance(squared_);
}

void BundleAdjuster::add_priors(const Scene& scene) {
  const auto row_of = [this](std::int64_t id) { return 6 * static_cast<int>(id - first_free_); };
  // What the residuals have beyond the patches' noise comes from jello or the lens, and does not average out over the
  // points. Through a narrow lens it would trade steps for turns, unless dead reckoning has more say: once as the
  // residuals are larger, and again as fewer of them are independent.
  const double weight = std::min(least_variance_ * std::max(least_variance_, 1.0), options_.most_prior_weight);
  for (std::int64_t id = first_free_; id <= scene.newest(); ++id) {
    const Keyframe& keyframe = scene.keyframe(id);
    const Keyframe& before = scene.keyframe(id - 1);
    PoseMatrix information = PoseMatrix::Zero();
    PoseStep pull = PoseStep::Zero();
    motion_prior(before, keyframe.time, keyframe.T_d_c, options_.prior).add_to(keyframe.T_m_c, information, pull);
    information *= weight;
    pull *= weight;
    const int row = row_of(id);
    equations_.normal.block<6, 6>(row, row) += information;
    equations_.gradient.segment<6>(row) += pull;
    if (id == first_free_) continue;
    // How a step of the keyframe before moves the prior.
    const PoseMatrix carry = carried_step(before.T_m_c.inverse() * keyframe.T_m_c);
    equations_.normal.block<6, 6>(row, row - 6) -= information * carry;
    equations_.normal.block<6, 6>(row - 6, row - 6) += carry.transpose() * information * carry;
    equations_.gradient.segment<6>(row - 6) -= carry.transpose() * pull;
  }

  // One fixed keyframe holds no scale. Keep the distance to the last keyframe but one, so that the pose does not jump.
  if (first_free_ == scene.anchor() + 1 && scene.newest() > first_free_) {
    const Eigen::Vector3d first_c =
        scene.keyframe(scene.newest() - 1).T_m_c.to_local(scene.keyframe(scene.anchor()).T_m_c.t);
    const int row = row_of(scene.newest() - 1) + 3;
    equations_.normal.block<3, 3>(row, row) += 1e10 / square(first_c.squaredNorm() + 1) * first_c * first_c.transpose();
  }
}

void BundleAdjuster::eliminate(const Scene& scene, Entry& entry) {
  const Landmark& point = *entry.point;
  // It weakens with the observations, or all the points together would hold the scene in its first shape.
  entry.block.begin(options_.point_damping / least_variance_ /
                    (point.position_m - scene.keyframe(point.host).T_m_c.t).squaredNorm());
  // Each weight waits on divisions and a root. In a loop of their own, the waits overlap.
  const std::span<const Observation> seen = point.seen();
  for (std::size_t i = 0; i < seen.size(); ++i) {
    weighed_[i] = weigh(scene.keyframe(seen[i].keyframe).T_m_c, point.position_m, seen[i], variance_);
  }
  for (std::size_t i = 0; i < seen.size(); ++i) {
    entry.block.add(linearise(scene.keyframe(seen[i].keyframe).T_m_c, seen[i], weighed_[i]),
                    6 * static_cast<int>(seen[i].keyframe - first_free_), equations_);
  }
  entry.block.eliminate(equations_);
}

double BundleAdjuster::step(Scene& scene) {
  const Eigen::Index size = 6 * (scene.newest() + 1 - first_free_);
  Eigen::Ref<Eigen::MatrixXd> normal = equations_.normal.topLeftCorner(size, size);
  if (!factor_in_place(normal)) return 0;
  steps_ = equations_.gradient;
  solve_factored(normal, steps_.head(size));
  if (!steps_.allFinite()) return 0;
  double fall = steps_.dot(equations_.gradient);
  for (std::int64_t id = first_free_; id <= scene.newest(); ++id) {
    Pose& T_m_c = scene.keyframe(id).T_m_c;
    T_m_c = plus(T_m_c, steps_.segment<6>(6 * (id - first_free_)));
  }
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    if (k + 2 < entries_.size()) entries_[k + 2].prefetch_block();
    const Entry& entry = entries_[k];
    entry.point->position_m += entry.block.step(steps_);
    fall += entry.block.own_fall();
  }
  return fall;
}

void BundleAdjuster::cull(const Scene& scene) {
  for (const Entry& entry : entries_) {
    Landmark& point = *entry.point;
    if (point.seen().back().keyframe < scene.newest()) continue;
    for (const Observation& observation : point.seen()) {
      if (!(squared_residual(scene, point, observation) < 2 * kOutlierChiSquare * variance_)) point.is_dead = true;
    }
  }
}

}  // namespace godwit
