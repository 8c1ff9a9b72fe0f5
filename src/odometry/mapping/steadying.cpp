#include <algorithm>

#include "odometry/odometry.hpp"

// High up, many frames pass between two keyframes, and each has its own jello. So a keyframe is replaced by the mean of
// itself and the frames that follow: each point's lines of sight are averaged, and so are the poses that the frames
// give for the keyframe by dead reckoning.
namespace godwit {
namespace {

// The mean of the rays meets the point only if each goes the same share of the way there. So each drops by one unit.
void add_sight(const Pose& T_m_c, const Eigen::Vector3d& down_c, const Eigen::Vector2d& normalised, MeanSight& sight) {
  constexpr double kLeastDrop = 0.05;  // nearer the horizon, a point is too far away for that to matter
  const Eigen::Vector3d ray_c = normalised.homogeneous();
  sight.ray_m += T_m_c.R * ray_c / std::max(down_c.dot(ray_c), kLeastDrop);
  sight.origin_m += T_m_c.t;
  ++sight.count;
}

}  // namespace

void Odometry::begin_steadying(const FrameGuess& guess) {
  const SteadyingOptions& options = options_.steadying;
  const double step_m = (guess.T_d_c.t - earlier_.T_d_c.t).norm();
  if (!guess.may_steady || keyframe_variance_ < options.least_variance ||
      options.fewest_frames * step_m > options.spacing_share * keyframe_spacing_m())
    return;
  steadying_ = Steadying{.motion_sum = motion_};
  for (Landmark& point : scene_.points()) {
    point.sight = {};
    if (point.host == scene_.newest()) {
      add_sight(fit_.T_m_c, guess.down_c, point.host_ray_c.head<2>(), point.sight);
    } else if (point.is_triangulated() && point.seen().back().keyframe == scene_.newest()) {
      add_sight(fit_.T_m_c, guess.down_c, point.seen().back().normalised, point.sight);
    }
  }
}

void Odometry::steady_with(const FrameGuess& guess, const PosePrior& prior, Steadying& sums) {
  match_where({fit_.T_m_c, guess.down_c, motion_}, 0, [](const Visible& v) { return v.point->sight.count > 0; });
  fit_ = refiner_.refine(matches_, fit_.T_m_c, prior);
  for (const Match& match : matches_) {
    if (match.is_inlier && match.point->sight.count > 0)
      add_sight(fit_.T_m_c, guess.down_c, match.observation.normalised, match.point->sight);
  }

  const Keyframe& keyframe = scene_.keyframe(scene_.newest());
  Pose T_c_keyframe = guess.T_d_c.inverse() * keyframe.T_d_c;
  T_c_keyframe.t *= scene_.scale();
  const Pose T_m_keyframe = fit_.T_m_c * T_c_keyframe;
  sums.turn_sum += so3_log(keyframe.T_m_c.R.transpose() * T_m_keyframe.R);
  sums.reckoned_turn_sum -= so3_log(T_c_keyframe.R);
  sums.shift_sum_m += T_m_keyframe.t - keyframe.T_m_c.t;
  sums.motion_sum.rate_c += motion_.rate_c;
  sums.motion_sum.velocity_c += motion_.velocity_c;
  if (++sums.frames >= options_.steadying.most_frames ||
      T_c_keyframe.t.norm() > options_.steadying.spacing_share * keyframe_spacing_m())
    end_steadying();
}

void Odometry::end_steadying() {
  if (!steadying_) return;
  const Steadying sums = *std::exchange(steadying_, std::nullopt);
  Keyframe& keyframe = scene_.keyframe(scene_.newest());
  // It looks where they did on average, so that the errors of the lens and the mount show in it as they did in them.
  keyframe.R_first_c = so3_exp(sums.reckoned_turn_sum / sums.frames);
  keyframe.T_d_c.R *= keyframe.R_first_c;
  keyframe.T_m_c = {keyframe.T_m_c.R * so3_exp(sums.turn_sum / sums.frames) * keyframe.R_first_c,
                    keyframe.T_m_c.t + sums.shift_sum_m / sums.frames};
  keyframe.motion = {sums.motion_sum.rate_c / sums.frames, sums.motion_sum.velocity_c / sums.frames};
  keyframe.frames = sums.frames;
  for (Landmark& point : scene_.points()) {
    if (point.sight.count == 0 || point.is_dead) continue;
    const Eigen::Vector3d origin_c = keyframe.T_m_c.to_local(point.sight.origin_m / point.sight.count);
    const Eigen::Vector2d ray_c = (keyframe.T_m_c.R.transpose() * point.sight.ray_m).hnormalized();
    const double depth = keyframe.T_m_c.to_local(point.position_m).z();
    if (point.is_triangulated()) {
      const Eigen::Vector3d point_c = origin_c + (depth - origin_c.z()) * ray_c.homogeneous();
      Observation& observation = point.observations[point.observation_count - 1];
      observation.normalised = point_c.hnormalized();
      observation.pixel = exposed_pixel(camera_, point_c, keyframe.motion).cast<float>();
    } else {
      // A seed's depth is still rough, so its line of sight is kept as it is.
      point.host_origin_c = origin_c;
      point.host_pixel = exposed_pixel(camera_, depth * ray_c.homogeneous(), keyframe.motion);
      point.is_dead = !aim(point, depth);
      scene_.place(point);
    }
  }
}

}  // namespace godwit
