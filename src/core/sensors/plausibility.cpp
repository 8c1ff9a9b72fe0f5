#include "core/sensors/plausibility.hpp"

#include <algorithm>
#include <functional>

#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

// False for NaN.
bool within(double value, double low, double high) { return value >= low && value <= high; }
bool within(const std::optional<double>& value, double low, double high) { return !value || within(*value, low, high); }

}  // namespace

bool is_plausible(const ImuSample& sample) { return sample.rate_b.norm() < 70 && sample.specific_force_b.norm() < 500; }

bool is_plausible(const MagSample& sample) { return within(sample.field_b_nt.norm(), 5e3, 2e5); }

bool is_plausible(const BaroSample& sample) {
  return within(sample.pressure_pa, 1e4, 1.2e5) && within(sample.air_temperature_k, 170, 350);
}

bool is_plausible(const AirspeedSample& sample) {
  // A differential sensor at rest reads a little below zero.
  return within(sample.airspeed_mps, -15, 250) && within(sample.alpha_rad, -kPi, kPi) &&
         within(sample.beta_rad, -kPi, kPi);
}

bool is_plausible(const GnssSample& sample) {
  const Geodetic& at = sample.position;
  const bool has_no_fix = at.lat_rad == 0 && at.lon_rad == 0;
  return !has_no_fix && within(at.lat_rad, -kPi / 2, kPi / 2) && within(at.lon_rad, -2 * kPi, 2 * kPi) &&
         within(at.alt_m, -1000, 20000) && (!sample.velocity_ne || sample.velocity_ne->norm() < 400) &&
         within(sample.velocity_down_mps, -400, 400) && within(sample.sigma_horizontal_m, 0, 1e4) &&
         within(sample.sigma_vertical_m, 0, 1e4) && within(sample.sigma_velocity_mps, 0, 1e3);
}

bool is_plausible(const ImageSample& sample) {
  return sample.pixels != nullptr && sample.width_px > 0 && sample.height_px > 0 &&
         sample.stride_bytes >= sample.width_px;
}

bool is_plausible(const TracksSample& sample) {
  return std::ranges::adjacent_find(sample.points, std::greater_equal(), &TrackedPoint::id) == sample.points.end();
}

}  // namespace godwit
