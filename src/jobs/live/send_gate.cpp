#include "jobs/live/send_gate.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

constexpr Time kStalestEstimate = 500ms;
// The attitude needs this long after a start, or after a gap in the IMU.
constexpr Time kSettlingTime = 3s;
constexpr Time kLongestSmoothGap = 1s;
constexpr std::string_view kImuTooSlow = "the IMU stream is too slow";
constexpr double kSigmasInRadius95 = 2.448;  // of a round Gaussian

// Navigation bounds only its horizontal error. These are what docs/flying.md measures of the rest, rounded up.
PositionReport with_accuracy(const Estimate& estimate, Time since_gnss) {
  constexpr double kWeatherDriftMps = 30.0 / 3600;
  const bool sees_ground_speed = estimate.aiding != Aiding::kAir;
  return {.estimate = estimate,
          .sigma_horizontal_m = estimate.radius95_m.value_or(0) / kSigmasInRadius95,
          .sigma_vertical_m = 5 + kWeatherDriftMps * to_seconds(since_gnss),
          .sigma_velocity_mps = sees_ground_speed ? 0.5 : 3,
          .sigma_tilt_rad = radians(1.5),
          .sigma_heading_rad = radians(5)};
}

}  // namespace

std::optional<PositionReport> SendGate::pass(const Instant& instant, const std::optional<Estimate>& estimate,
                                             SensorState imu, Time age, bool is_testing) {
  const Time step = instant.imu.time - last_imu_time_.value_or(instant.imu.time);
  imu_step_s_ += 0.05 * (std::min(to_seconds(step), 4 / kSlowestImuToSendHz) - imu_step_s_);  // one gap is not a rate
  last_imu_time_ = instant.imu.time;
  const bool is_imu_slow = imu_step_s_ > 1 / kSlowestImuToSendHz;
  judge_gnss(instant, estimate, is_testing);
  if (!estimate) {
    has_restarted_ = last_.has_value();
    objection_ = is_imu_slow ? kImuTooSlow : "navigation has not started";
    return std::nullopt;
  }
  follow(*estimate);
  Estimate widened = *estimate;
  if (widened.radius95_m) *widened.radius95_m += unseen_flight_m_;
  objection_ = is_imu_slow ? kImuTooSlow : objection_to(widened, imu, age);
  if (!objection_.empty()) return std::nullopt;
  return with_accuracy(widened, estimate->time - last_gnss_time_.value_or(estimate->time));
}

// Fixes that have just returned are on probation for some seconds. Only those that are refused for longer are false.
void SendGate::judge_gnss(const Instant& instant, const std::optional<Estimate>& estimate, bool is_testing) {
  constexpr Time kLongestReturn = 45s;
  constexpr Time kLongestProbation = 7s;
  constexpr Time kLongestFixStep = 1200ms;
  const Time now = instant.imu.time;
  const bool has_fixes = now - last_fix_time_ < kLongestFixStep;
  if (instant.gnss && !has_fixes) fixes_began_ = now;
  if (instant.gnss) last_fix_time_ = now;
  const Aiding aiding = estimate ? estimate->aiding : Aiding::kNone;
  const bool is_refused =
      has_fixes && (false_fix_offset_n_ || (now - fixes_began_ > kLongestProbation && aiding != Aiding::kNone));
  if (is_testing) {
    gnss_ = GnssStanding::kTest;
    handed_back_until_ = now + kLongestReturn;
  } else if (aiding == Aiding::kGnss && gnss_ != GnssStanding::kTest) {
    gnss_ = GnssStanding::kGood;
    handed_back_until_ = now;
    false_fix_offset_n_.reset();
  } else {
    gnss_ = has_fixes && now < handed_back_until_ ? GnssStanding::kHandedBack
            : is_refused                          ? GnssStanding::kFalse
                                                  : GnssStanding::kLost;
  }
  if (!instant.gnss || !estimate) return;
  const Eigen::Vector3d offset_n = LocalEarth(estimate->position).step_to(instant.gnss->position);
  if (!offset_n.allFinite()) return;
  from_fix_m_ = offset_n.head<2>().norm();
  if (gnss_ == GnssStanding::kFalse) false_fix_offset_n_ = offset_n;
}

std::string_view SendGate::test_hazard() const {
  constexpr double kFurthestTestM = 100;
  if (!objection_.empty()) return objection_;
  if (gnss_ != GnssStanding::kGood && gnss_ != GnssStanding::kTest) return "GNSS is not good";
  return from_fix_m_ > kFurthestTestM ? "100 m from GNSS" : "";
}

void SendGate::follow(const Estimate& estimate) {
  if (!last_ || estimate.time - last_->time > kLongestSmoothGap) settled_time_ = estimate.time + kSettlingTime;
  if (std::exchange(has_restarted_, false) && last_) {
    // After a long gap navigation starts afresh. Whatever flight and uncertainty it has forgotten is added to its
    // radius.
    const Geodetic ahead =
        LocalEarth(last_->position).moved(last_->velocity_n * to_seconds(estimate.time - last_->time));
    unseen_flight_m_ += ground_distance_m(ahead, estimate.position) +
                        std::max(0.0, last_->radius95_m.value_or(0) - estimate.radius95_m.value_or(0));
  }
  if (estimate.aiding == Aiding::kGnss || !last_gnss_time_) last_gnss_time_ = estimate.time;
  if (estimate.aiding == Aiding::kGnss) unseen_flight_m_ = 0;
  last_ = estimate;
}

std::string_view SendGate::objection_to(const Estimate& estimate, SensorState imu, Time age) const {
  const Geodetic& at = estimate.position;
  if (age > kStalestEstimate) return "the estimate is stale";
  if (imu != SensorState::kGood) return "the IMU is faulty";
  if (estimate.time < settled_time_) return "navigation is settling";
  if (estimate.aiding == Aiding::kNone) return "no GNSS, vision or airspeed";
  if (!estimate.radius95_m) return "the system gives no radius";
  if (!std::isfinite(at.lat_rad + at.lon_rad + at.alt_m + estimate.velocity_n.sum() + estimate.R_n_b.sum()))
    return "the estimate is not finite";
  return *estimate.radius95_m <= max_radius_m_ ? "" : "too unsure of its position";
}

}  // namespace godwit
