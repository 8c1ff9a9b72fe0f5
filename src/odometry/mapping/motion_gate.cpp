#include "odometry/mapping/motion_gate.hpp"

#include <algorithm>
#include <span>

namespace godwit {

void MotionGate::drop_moving(std::vector<Match>& matches, const Scene& scene, const ReckoningSigmas& sigmas) {
  moving_share_ = 0;
  const Time now = scene.keyframe(scene.newest()).time;
  if (scene.newest() <= vouched_until_) return;
  is_undecided_ = false;

  const auto stands = [&](const Match& match) { return is_still(match, scene, sigmas); };
  const std::span moving(std::partition(matches.begin(), matches.end(), stands), matches.end());
  const auto has_stood = [&](const Match& match) { return match.point->still_keyframes >= options_.keyframes; };
  const auto stood = static_cast<double>(std::ranges::count_if(matches, has_stood));
  const auto begun = static_cast<double>(std::ranges::count_if(moving, has_stood));
  const double share = static_cast<double>(moving.size()) / static_cast<double>(matches.size() + 1);
  const bool has_witnesses = begun >= options_.fewest_witnesses && begun > options_.witness_share * stood;
  is_undecided_ = !has_witnesses && share > options_.sudden_share && vouched_at_ &&
                  to_seconds(now - *vouched_at_) < options_.same_ground_s;
  if (has_witnesses || is_undecided_) {
    vouched_at_.reset();
    vouched_until_ = scene.newest() + options_.vouched_keyframes;
    return;
  }

  moving_share_ = share;
  for (const Match& match : moving) match.point->is_dead = true;
  matches.resize(matches.size() - moving.size());
  for (const Match& match : matches) ++match.point->still_keyframes;
  if (share < options_.witness_share && std::ssize(matches) >= options_.vouching_points) vouched_at_ = now;
}

void MotionGate::distrust(Scene& scene) {
  for (Landmark& point : scene.points()) point.still_keyframes = 0;
  vouched_at_.reset();
  vouched_until_ = -1;
}

bool MotionGate::is_still(const Match& match, const Scene& scene, const ReckoningSigmas& sigmas) const {
  const Landmark& point = *match.point;
  const auto seen = point.seen();
  const auto first = std::ranges::lower_bound(seen, scene.newest() - options_.keyframes, {}, &Observation::keyframe);
  const bool is_seed = first == seen.end();
  const Keyframe& from = scene.keyframe(is_seed ? point.host : first->keyframe);
  const Keyframe& to = scene.keyframe(scene.newest());
  const Pose T_to_from = to.T_d_c.inverse() * from.T_d_c;
  const Eigen::Vector3d first_ray = is_seed ? point.host_ray_c : Eigen::Vector3d(first->normalised.homogeneous());
  const Eigen::Vector3d normal_c = T_to_from.t.cross(T_to_from.R * first_ray).normalized();

  const double span_s = to_seconds(to.time - from.time);
  const double range_m = (point.position_m - to.T_m_c.t).norm();
  const double variance = 2 * square(sigmas.pose_rad) + square(options_.floor_rad) +
                          square(sigmas.rate_radps * span_s) + square(sigmas.turn_share) * (3 - T_to_from.R.trace()) +
                          normal_c.dot(sigmas.velocity_covariance_c * normal_c) * square(span_s / range_m);
  return square(normal_c.dot(match.observation.normalised.homogeneous().normalized())) <
         square(options_.sigmas) * variance;
}

}  // namespace godwit
