#include "tight/sources/tracks/tracks.hpp"

#include <cmath>

namespace godwit {
namespace {

Time exposure_time(Time stamp, const tight::Solution& solution) {
  return stamp - from_seconds(solution.filter().state().additive[tight::kCameraDelay]);
}

}  // namespace

TightVision::TightVision(const CameraCalibration& camera, const std::shared_ptr<const Map>& map)
    : camera_(camera), odometry_(camera.lens) {
  if (map) map_ = std::make_unique<MapAiding>(map, odometry_.camera());
  if (camera.delay_sigma_s > 0) clock_.emplace(camera.delay_s);
  forget_clones();
}

Outcome TightVision::add(const ImageSample& sample, const MotionHistory& history, SolutionBank& bank) {
  follow_keyframe(bank);
  const tight::Solution& main = bank.main();
  const Motion then = main.motion_at(history, exposure_time(sample.time, main));
  const Tracking tracking =
      odometry_.track(view_of(sample), frame_guess(history, then, {main.filter().state().R_b_c, camera_.position_b}));
  const Time now = main.filter().motion().time;
  const double dt_s = to_seconds(sample.time - last_stamp_.value_or(sample.time));
  last_stamp_ = sample.time;

  if (outcome_of(tracking) != Outcome::kUsed) {
    if (clock_) clock_->break_chain();
    if (odometry_.has_seeds() && !first_tracked_) untracked_m_ += then.velocity_n.norm() * dt_s;
    if (has_open_tracks_ && (!odometry_.has_scene() || !tracked_.is_live(now))) use_tracks(bank, true);
    return outcome_of(tracking);
  }

  tracked_.mark(now);
  if (!first_tracked_) first_tracked_ = now;
  if (clock_) set_clock(sample, history, bank);
  constexpr Time kLongestClockWait = std::chrono::seconds(10);
  if (tracking == Tracking::kKeyframe && (!clock_ || now - *first_tracked_ > kLongestClockWait)) {
    waiting_stamp_ = sample.time;
    if (map_) map_->offer(odometry_, now);
    clone_when_due(history, bank);
  }
  if (is_accepted_) return Outcome::kUsed;
  return accepted_ + refused_ == 0 ? Outcome::kWaiting : Outcome::kRejected;
}

void TightVision::set_clock(const ImageSample& sample, const MotionHistory& history, SolutionBank& bank) {
  constexpr double kFoundSigmaS = 0.02;
  const tight::Msckf& main = bank.main().filter();
  clock_->add(sample.time, odometry_.fit().T_m_c.R * main.state().R_b_c.transpose(), history, main.motion().time);
  const std::optional<double> delay_s = clock_->delay_s();
  if (!delay_s) return;
  clock_.reset();
  if (std::abs(*delay_s - main.state().additive[tight::kCameraDelay]) < kFoundSigmaS) return;
  bank.for_each([&](tight::Solution& solution) {
    tight::Msckf& filter = solution.flushed();
    tight::State x = filter.state();
    x.additive[tight::kCameraDelay] = *delay_s;
    filter.replace(x);
    filter.reinitialise(tight::kCameraDelay, square(kFoundSigmaS));
  });
  forget_clones();
}

// A keyframe's work is spread over the frames that follow it, so that none takes long.
void TightVision::catch_up(const MotionHistory& history, SolutionBank& bank) {
  constexpr Time kWitnessSpacing = std::chrono::milliseconds(100);
  clone_when_due(history, bank);
  follow_keyframe(bank);
  const Time now = bank.main().filter().motion().time;
  bank.for_each([&](tight::Solution& solution) {
    if (solution.tracks().is_due && now >= applied_at_ + kWitnessSpacing) apply_tracks(solution);
  });
}

void TightVision::clone_when_due(const MotionHistory& history, SolutionBank& bank) {
  constexpr Time kLongestExtrapolation = std::chrono::milliseconds(15);
  const tight::Solution& main = bank.main();
  if (!waiting_stamp_ || exposure_time(*waiting_stamp_, main) > main.filter().motion().time + kLongestExtrapolation)
    return;
  const Time stamp = *std::exchange(waiting_stamp_, std::nullopt);
  if (!odometry_.has_scene()) return;
  bank.for_each([&](tight::Solution& solution) {
    apply_tracks(solution);
    clone(stamp, history, solution);
  });
  cloned_[slot_of(odometry_.scene().newest())] = odometry_.scene().newest();
  has_new_clone_ = true;
}

void TightVision::follow_keyframe(SolutionBank& bank) {
  if (!std::exchange(has_new_clone_, false)) return;
  use_tracks(bank, false);
  if (map_) begin_match(bank.main().filter());
}

// The odometry's scale is that of the longest step which both it and the clones know.
void TightVision::begin_match(const tight::Msckf& filter) {
  const Scene& map = odometry_.scene();
  const std::int64_t newest = map.newest();
  for (std::int64_t id = std::max(map.first(), newest - TrackConstraint::kWindow / 2); id < newest; ++id) {
    if (cloned_[slot_of(id)] != id) continue;
    const double length_m = (filter.cloned(slot_of(newest)).t - filter.cloned(slot_of(id)).t).norm();
    return map_->begin(map, length_m / (map.keyframe(newest).T_m_c.t - map.keyframe(id).T_m_c.t).norm(), filter);
  }
}

void TightVision::match_map(SolutionBank& bank, bool has_gnss) {
  if (!map_) return;
  const Eigen::Vector3d before_e = bank.main().filter().state().T_e_b.t;
  map_->work(cloned_, bank, has_gnss);
  correction_e_ += bank.main().filter().state().T_e_b.t - before_e;
}

void TightVision::clone(Time stamp, const MotionHistory& history, tight::Solution& solution) const {
  constexpr double kFlexRad = 3e-5;
  constexpr double kStampJitterS = 5e-4;
  constexpr double kAngularAccelerationRadps2 = 0.3;
  tight::Msckf& filter = solution.flushed();
  const Motion then = solution.motion_at(history, exposure_time(stamp, solution));
  const tight::CameraPose camera = tight::predict_camera(solution.moment(then), camera_.position_b);
  // What the linear model leaves out is of the second order in the doubts, and fades with them.
  const double second_order_rad =
      0.3 * filter.covariance_of(Eigen::Matrix<double, 3, tight::kSize>(camera.jacobian.topRows<3>())).trace() +
      kAngularAccelerationRadps2 * filter.covariance()(tight::kCameraDelay, tight::kCameraDelay);
  filter.clone(slot_of(odometry_.scene().newest()), camera,
               kFlexRad + kStampJitterS * then.rate_b.norm() + second_order_rad,
               0.01 + kStampJitterS * then.velocity_n.norm());
}

void TightVision::use_tracks(SolutionBank& bank, bool is_ending) {
  Scene& map = odometry_.scene();
  TrackConstraint::Places usable;
  for (int place = 0; place < TrackConstraint::kWindow; ++place) {
    const std::int64_t keyframe = map.newest() - (TrackConstraint::kWindow - 1) + place;
    usable[place] = keyframe >= map.first() && cloned_[slot_of(keyframe)] == keyframe;
  }
  has_open_tracks_ = !is_ending;
  bank.for_each([&](tight::Solution& solution) { apply_tracks(solution); });
  if (!evidence_.gather(map, odometry_.camera(), usable, is_ending, odometry_.residual_variance())) return;
  bank.for_each([](tight::Solution& solution) { solution.tracks().is_due = true; });
  const Eigen::Vector3d before_e = bank.main().flushed().state().T_e_b.t;
  is_accepted_ = apply_tracks(bank.main());
  correction_e_ += bank.main().filter().state().T_e_b.t - before_e;
  ++(is_accepted_ ? accepted_ : refused_);
}

bool TightVision::apply_tracks(tight::Solution& solution) {
  if (!std::exchange(solution.tracks().is_due, false)) return false;
  applied_at_ = solution.filter().motion().time;
  return update_.apply(evidence_, solution.flushed(), solution.tracks());
}

void TightVision::report(Health& health) const {
  health.tracked_points = odometry_.fit().inliers;
  health.vision_restarts = odometry_.restarts();
}

void TightVision::warn(const tight::State& x, std::vector<std::string>& warnings) const {
  constexpr double kLongestStartM = 600;
  if ((!first_tracked_ && untracked_m_ > kLongestStartM) || (refused_ > accepted_ + 3)) {
    warnings.emplace_back(
        "The camera and the gyro disagree on how the aircraft moves, so vision was little used. Check that the mount "
        "turns camera axes into body axes and is not transposed, and that the camera's stamps are on the IMU's clock.");
  }
  const double late_s = x.additive[tight::kCameraDelay] - camera_.delay_s;
  if (std::abs(late_s) > 0.015) {
    warnings.push_back("Frames are stamped " + std::to_string(std::lround(1000 * std::abs(late_s))) + " ms " +
                       (late_s > 0 ? "later" : "earlier") +
                       " than configured. That was compensated; the calibration gives camera.delay_s.");
  }
}

}  // namespace godwit
