#include "simulation/faults/fault_injector.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/earth/ellipsoid.hpp"

namespace godwit {
namespace {

Eigen::Vector3d level_way_n(const FieldFault& fault) {
  return Eigen::Vector3d(fault.direction.x(), fault.direction.y(), 0).normalized();
}

double ramp_of(const FieldFault& fault, double since_s) { return std::clamp(since_s / fault.ramp_s, 0.0, 1.0); }

void falsify(const FieldFault& fault, double since_s, GnssSample& fix) {
  const bool slides = fault.kind == FaultKind::kSpoofSlide;
  fix.position = LocalEarth(fix.position).moved(level_way_n(fault) * fault.size * (slides ? since_s : 1));
  if (slides && fix.velocity_ne) *fix.velocity_ne += level_way_n(fault).head<2>() * fault.size;
}

}  // namespace

FaultInjector::FaultInjector(std::vector<FieldFault> faults, std::uint32_t seed)
    : faults_(std::move(faults)), noise_(seed, "noise of field faults") {}

const FieldFault* FaultInjector::find(FaultKind kind) const {
  const auto found = std::ranges::find(faults_, kind, &FieldFault::kind);
  return found == faults_.end() ? nullptr : &*found;
}

Eigen::Vector3d FaultInjector::added_wind_n(Time time) const {
  const FieldFault* fault = find(FaultKind::kBlindWind);
  if (fault == nullptr) return Eigen::Vector3d::Zero();
  return level_way_n(*fault) * fault->size * ramp_of(*fault, to_seconds(time) - fault->during.from_s);
}

double FaultInjector::date_error_years() const {
  const FieldFault* fault = find(FaultKind::kFalseDate);
  return fault == nullptr ? 0 : std::copysign(1024 * 7 / 365.2425, fault->direction.x());
}

void FaultInjector::follow(Time time, const Eigen::Matrix3d& R_s_b) {
  const FieldFault* fault = find(FaultKind::kStabilisedPicture);
  const double dt_s = to_seconds(time - std::exchange(followed_at_, time));
  if (fault == nullptr || !fault->during.holds(to_seconds(time))) return;
  const Eigen::Matrix3d before = steady_R_s_b_.value_or(R_s_b);
  steady_R_s_b_ = before * so3_exp(so3_log(before.transpose() * R_s_b) * dt_s / (dt_s + fault->size));
}

Pose FaultInjector::steadied(Pose T_s_b) const {
  T_s_b.R = steady_R_s_b_.value_or(T_s_b.R);
  return T_s_b;
}

void FaultInjector::spoil(const Truth& truth, const std::optional<GnssSample>& fix, Readings& readings) {
  const double time_s = to_seconds(truth.time);
  for (const FieldFault& fault : faults_) {
    if (!fault.during.holds(time_s)) continue;
    const double since_s = time_s - fault.during.from_s;
    spoil_imu(fault, since_s, readings);
    spoil_air_and_field(fault, since_s, readings);
    spoil_frame(fault, since_s, readings.frame);
    spoil_frame(fault, since_s, readings.tracks);
    if (fix && suspect_of(fault.kind) == Suspect::kGnss) falsify(fault, since_s, readings.gnss.emplace(*fix));
  }
}

void FaultInjector::spoil_imu(const FieldFault& fault, double since_s, Readings& readings) {
  ImuSample& imu = readings.imu;
  switch (fault.kind) {
    case FaultKind::kImuClip: {
      // The shaking has no mean, but gravity makes one side clip first.
      constexpr double kRangeMps2 = 39.2;
      constexpr double kShakingHz = 23;
      const Eigen::Vector3d way_b = (fault.direction / 2 + Eigen::Vector3d::UnitZ()).normalized();
      imu.specific_force_b += way_b * fault.size * kRangeMps2 * std::sin(2 * kPi * kShakingHz * since_s);
      imu.specific_force_b = imu.specific_force_b.cwiseMin(kRangeMps2).cwiseMax(-kRangeMps2);
      break;
    }
    case FaultKind::kImuAlias:
      imu.specific_force_b += fault.size * (fault.direction + noise_.normal3(1.3));
      imu.rate_b += noise_.normal3(0.013 * fault.size);
      break;
    case FaultKind::kImuWarm: {
      const double drift_dps = fault.size * (1 - std::exp(-since_s / fault.ramp_s));
      imu.rate_b += radians(drift_dps) * fault.direction;
      imu.specific_force_b += drift_dps / 4 * fault.direction.reverse();
      break;
    }
    case FaultKind::kImuPause:
      readings.has_imu = false;
      break;
    default:
      break;
  }
}

void FaultInjector::spoil_air_and_field(const FieldFault& fault, double since_s, Readings& readings) {
  double& airspeed_mps = readings.airspeed.airspeed_mps;
  switch (fault.kind) {
    case FaultKind::kPitotIce:
      airspeed_mps *= 1 - fault.size * ramp_of(fault, since_s);
      break;
    case FaultKind::kPitotBlock:
      stuck_airspeed_mps_ = stuck_airspeed_mps_.value_or(airspeed_mps);
      airspeed_mps = fault.size < 0.5 ? std::abs(noise_.normal(1.5)) : *stuck_airspeed_mps_;
      break;
    case FaultKind::kCompassStuck:
      stuck_field_b_nt_ = readings.mag.field_b_nt = stuck_field_b_nt_.value_or(readings.mag.field_b_nt);
      break;
    case FaultKind::kCompassDisturbed:
      readings.mag.field_b_nt += fault.size * fault.direction;
      break;
    case FaultKind::kBaroStep:
      readings.baro.pressure_pa *= std::exp(std::copysign(fault.size / 8200, fault.direction.x()));
      break;
    default:
      break;
  }
}

void FaultInjector::freeze(ImageSample& frame) {
  if (frozen_pixels_.empty())
    frozen_pixels_.assign(frame.pixels, frame.pixels + frame.stride_bytes * (frame.height_px - 1) + frame.width_px);
  frame.pixels = frozen_pixels_.data();
}

void FaultInjector::freeze(TracksSample& frame) {
  if (frozen_points_.empty()) frozen_points_.assign(frame.points.begin(), frame.points.end());
  frame.points = frozen_points_;
}

template <typename Sample>
void FaultInjector::spoil_frame(const FieldFault& fault, double since_s, std::optional<Sample>& frame) {
  if (!frame) return;
  switch (fault.kind) {
    case FaultKind::kFrozenPicture:
      freeze(*frame);
      break;
    case FaultKind::kClockJump:
      frame->time -= from_seconds(fault.size);
      break;
    case FaultKind::kClockDrift:
      frame->time -= from_seconds(fault.size * since_s);
      break;
    case FaultKind::kBlindWind:
      frame.reset();
      break;
    default:
      break;
  }
}

}  // namespace godwit
