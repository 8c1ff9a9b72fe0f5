#include "odometry/odometry.hpp"

#include <utility>

// When a scene begins, goes on and ends.
namespace godwit {

Odometry::Odometry(const Lens& lens, double readout_s, const OdometryOptions& options)
    : options_(options),
      camera_(working_lens(lens), readout_s),
      grid_(camera_.lens(), options.corners),
      patches_(lens, camera_, grid_, scene_, options),
      given_(lens, camera_, grid_, options.sweep),
      matcher_(camera_, scene_, options.matcher),
      refiner_(options.refiner),
      adjuster_(options.bundle),
      gate_(options.gate),
      cell_holders_(grid_.size()) {
  visible_.reserve(Scene::kMostPoints);
  matches_.reserve(Scene::kMostPoints);
  points_m_.reserve(Scene::kMostPoints);
  values_.reserve(Scene::kMostPoints);
}

Tracking Odometry::track(const FrameContent& frame, const FrameGuess& guess) {
  if (const auto* image = std::get_if<ImageView>(&frame)) {
    patches_.take(*image);
    tracker_ = &patches_;
  } else {
    given_.take(std::get<std::span<const TrackedPoint>>(frame));
    tracker_ = &given_;
  }
  T_m_before_ = earlier_.T_m_c;
  visible_.clear();
  motion_ = guess.motion;
  is_blank_ = false;
  const Tracking result = is_started_ ? follow(guess) : start(guess);
  last_try_ = guess.time;
  is_found_ = result == Tracking::kFrame || result == Tracking::kKeyframe;
  return result;
}

Tracking Odometry::start(const FrameGuess& guess) {
  if (has_seeds()) {
    const PosePrior prior = motion_prior(earlier_, guess.time, guess.T_d_c, options_.bundle.prior);
    const std::optional<double> height_m =
        tracker_->rough_height_m(scene_.points(), {earlier_.T_m_c, earlier_down_c_}, {prior.T_m_c, guess.down_c});
    if (height_m) {
      height_ = *height_m;
      for (Landmark& seed : scene_.points()) {
        if (camera_.readout_s() != 0) aim(seed, depth_to_ground(seed.host_ray_c, earlier_down_c_, height_));
        reset_depth(seed, earlier_down_c_);
      }
      if (find_pose(guess, prior, true)) {
        add_keyframe(guess, prior);
        is_started_ = true;
        accept(guess);
        return Tracking::kKeyframe;
      }
    } else if (to_seconds(guess.time - earlier_.time) + to_seconds(guess.time - last_try_) < options_.longest_start_s) {
      return Tracking::kStarting;
    }
  }

  scene_.clear();
  scene_.add({guess.time, guess.T_d_c, guess.T_d_c, motion_});
  fit_ = {.T_m_c = guess.T_d_c};
  depth_sigma_share_ = options_.first_depth_sigma_share;
  reckoning_ = ReckoningError(options_.reckoning);
  visible_.clear();
  add_seeds(guess.down_c);
  is_blank_ = scene_.points().size() < options_.fewest_seeds;
  if (is_blank_) scene_.clear();
  accept(guess);
  return Tracking::kStarting;
}

Tracking Odometry::follow(const FrameGuess& guess) {
  const double dt_s = to_seconds(guess.time - earlier_.time);
  PosePrior prior = motion_prior(earlier_, guess.time, guess.T_d_c, options_.bundle.prior);
  const Eigen::Vector3d reckoned_m = prior.T_m_c.t - earlier_.T_m_c.t;
  prior.T_m_c.t = earlier_.T_m_c.t + reckoning_.step_m(reckoned_m, dt_s);
  motion_.velocity_c = prior.T_m_c.R.transpose() * reckoning_.step_m(prior.T_m_c.R * motion_.velocity_c, 1);
  const bool is_found = (dt_s < options_.longest_narrow_s && find_pose(guess, prior, false)) ||
                        (has_texture() && find_pose(guess, prior, true));
  if (!is_found) return give_up_frame(guess);

  reckoning_.learn(reckoned_m, fit_.T_m_c.t - earlier_.T_m_c.t, dt_s);
  // A keyframe that is being steadied must be finished, and taken by the caller, before the next.
  const bool is_keyframe = wants_keyframe() && !steadying_;
  if (is_keyframe) {
    add_keyframe(guess, prior);
    begin_steadying(guess);
  } else {
    if (wants_keyframe()) end_steadying();
    if (steadying_) steady_with(guess, prior, *steadying_);
    update_seeds(guess);
  }
  accept(guess);
  return is_keyframe ? Tracking::kKeyframe : Tracking::kFrame;
}

// The scene holds the scale, so it is kept through blank frames for as long as its ground may come back into view.
Tracking Odometry::give_up_frame(const FrameGuess& guess) {
  end_steadying();
  fit_.inliers = 0;
  is_blank_ = !has_texture();
  if (is_blank_) return Tracking::kLost;
  failing_s_ += to_seconds(guess.time - last_try_);
  if (failing_s_ < options_.longest_failing_s) return Tracking::kLost;
  ++restarts_;
  is_started_ = false;
  return Tracking::kLost;
}

void Odometry::accept(const FrameGuess& guess) {
  earlier_ = {guess.time, fit_.T_m_c, guess.T_d_c};
  earlier_down_c_ = guess.down_c;
  failing_s_ = 0;
  tracker_->keep_frame();
}

bool Odometry::has_texture() const {
  constexpr int kEvery = 7;
  int corners = 0;
  for (int cell = 0; cell < grid_.size(); cell += kEvery) corners += tracker_->corner_in(cell) ? 1 : 0;
  return corners * kEvery >= static_cast<int>(options_.fewest_seeds);
}

}  // namespace godwit
