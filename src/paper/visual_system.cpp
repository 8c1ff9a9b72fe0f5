#include "paper/visual_system.hpp"

#include <utility>

namespace godwit {

VisualSystem::VisualSystem(const Config& config, const Start& start, LocalField field, bool has_priors)
    : InertialSystem(config, start, std::move(field)), vision_(config, has_priors) {}

Motion VisualSystem::with_offset(Motion inertial) const {
  if (!offset_) return inertial;
  Geodetic& at = inertial.position;
  at = {at.lat_rad + offset_->geodetic.x(), wrap_angle(at.lon_rad + offset_->geodetic.y()),
        at.alt_m + offset_->geodetic.z()};
  at = LocalEarth(at).moved(offset_->velocity_n * to_seconds(inertial.time - offset_->time));
  inertial.R_n_b = offset_->R_visual_inertial * inertial.R_n_b;
  return inertial;
}

void VisualSystem::add(const ImuSample& sample) {
  InertialSystem::add(sample);
  if (!offset_ || !is_on_the_ground(phase()) || offset_->velocity_n.isZero(0)) return;
  // What vision added to the velocity was the wind's error, which ends with the flight.
  const Motion inertial = motion_at(now());
  const Geodetic visual = with_offset(inertial).position;
  offset_->geodetic = {visual.lat_rad - inertial.position.lat_rad, visual.lon_rad - inertial.position.lon_rad,
                       visual.alt_m - inertial.position.alt_m};
  offset_->velocity_n.setZero();
}

Outcome VisualSystem::add(const GnssSample& sample) {
  const Outcome outcome = InertialSystem::add(sample);
  if (outcome == Outcome::kUsed) offset_.reset();
  return outcome;
}

Outcome VisualSystem::add(const CameraSample& sample) {
  constexpr double kVelocityAveragingS = 3;  // a difference of two frames is mostly noise
  const Motion inertial = motion_at(vision_.exposure_time(sample));
  const Motion expected = with_offset(inertial);
  const VisualFix fix =
      vision_.track(sample, history(), inertial, earth_pose(expected), has_gnss(), filter().gnss_delay_s());
  if (!fix.is_own) return fix.outcome;

  const Geodetic visual = to_geodetic(fix.T_e_b->t);
  Eigen::Vector3d velocity_n = Eigen::Vector3d::Zero();
  if (offset_) {
    velocity_n = offset_->velocity_n + LocalEarth(expected.position).step_to(visual) /
                                           (to_seconds(inertial.time - offset_->time) + kVelocityAveragingS);
  }
  offset_ = {.time = inertial.time,
             .geodetic = {visual.lat_rad - inertial.position.lat_rad, visual.lon_rad - inertial.position.lon_rad,
                          visual.alt_m - inertial.position.alt_m},
             .velocity_n = velocity_n,
             .R_visual_inertial = ned_axes(visual).transpose() * fix.T_e_b->R * inertial.R_n_b.transpose()};
  return fix.outcome;
}

Estimate VisualSystem::estimate() const {
  Estimate estimate = InertialSystem::estimate();
  if (!offset_) return estimate;
  const Motion visual = with_offset({.time = now(), .position = estimate.position, .R_n_b = estimate.R_n_b});
  estimate.position = visual.position;
  estimate.R_n_b = visual.R_n_b;
  estimate.velocity_n += offset_->velocity_n;
  if (vision_.is_live(now())) estimate.aiding = Aiding::kVision;
  return estimate;
}

}  // namespace godwit
