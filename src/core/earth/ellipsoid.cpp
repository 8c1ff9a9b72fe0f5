#include "core/earth/ellipsoid.hpp"

#include <Eigen/Geometry>
#include <GeographicLib/Geocentric.hpp>
#include <GeographicLib/Geodesic.hpp>
#include <cmath>
#include <numbers>

namespace godwit {
namespace {

constexpr double kSemiMajorM = 6378137.0;
constexpr double kFlattening = 1 / 298.257223563;
constexpr double kEccentricity2 = kFlattening * (2 - kFlattening);
constexpr double kEquatorGravityMps2 = 9.7803253359;
constexpr double kSomigliana = 1.93185265241e-3;
constexpr double kCentrifugalShare = 3.44978650684e-3;
constexpr double kDegPerRad = 180 / std::numbers::pi;

double wrap_longitude(double lon_rad) {
  return std::abs(lon_rad) <= std::numbers::pi ? lon_rad : std::remainder(lon_rad, 2 * std::numbers::pi);
}

}  // namespace

LocalEarth::LocalEarth(const Geodetic& position)
    : position_(position), sin_lat_(std::sin(position.lat_rad)), cos_lat_(std::cos(position.lat_rad)) {
  const double w2 = 1 - kEccentricity2 * sin_lat_ * sin_lat_;
  const double prime_vertical_m = kSemiMajorM / std::sqrt(w2);
  north_radius_m_ = prime_vertical_m * (1 - kEccentricity2) / w2 + position.alt_m;
  east_radius_m_ = prime_vertical_m + position.alt_m;
}

Eigen::Vector3d LocalEarth::earth_rate_n() const {
  return {kEarthRateRadps * cos_lat_, 0, -kEarthRateRadps * sin_lat_};
}

Eigen::Vector3d LocalEarth::transport_rate_n(const Eigen::Vector3d& velocity_n) const {
  const double about_north = velocity_n.y() / east_radius_m_;
  return {about_north, -velocity_n.x() / north_radius_m_, -about_north * sin_lat_ / cos_lat_};
}

Eigen::Matrix3d LocalEarth::transport_rate_jacobian() const {
  Eigen::Matrix3d J = Eigen::Matrix3d::Zero();
  J(0, 1) = 1 / east_radius_m_;
  J(1, 0) = -1 / north_radius_m_;
  J(2, 1) = -sin_lat_ / (cos_lat_ * east_radius_m_);
  return J;
}

// Somigliana's formula with the second-order height term: cheap enough for every IMU sample.
Eigen::Vector3d LocalEarth::gravity_n() const {
  const double sin2 = sin_lat_ * sin_lat_;
  const double surface = kEquatorGravityMps2 * (1 + kSomigliana * sin2) / std::sqrt(1 - kEccentricity2 * sin2);
  const double u = position_.alt_m / kSemiMajorM;
  return {0, 0, surface * (1 - 2 * (1 + kFlattening + kCentrifugalShare - 2 * kFlattening * sin2) * u + 3 * u * u)};
}

Eigen::Vector3d LocalEarth::free_fall_n(const Eigen::Vector3d& velocity_n) const {
  return gravity_n() - (transport_rate_n(velocity_n) + 2 * earth_rate_n()).cross(velocity_n);
}

Geodetic LocalEarth::moved(const Geodetic& from, const Eigen::Vector3d& step_n) const {
  return {from.lat_rad + step_n.x() / north_radius_m_,
          wrap_longitude(from.lon_rad + step_n.y() / (east_radius_m_ * cos_lat_)), from.alt_m - step_n.z()};
}

Eigen::Vector3d LocalEarth::step_to(const Geodetic& other) const {
  return {(other.lat_rad - position_.lat_rad) * north_radius_m_,
          wrap_longitude(other.lon_rad - position_.lon_rad) * east_radius_m_ * cos_lat_, position_.alt_m - other.alt_m};
}

Eigen::Vector3d to_ecef(const Geodetic& position) {
  Eigen::Vector3d position_e;
  GeographicLib::Geocentric::WGS84().Forward(position.lat_rad * kDegPerRad, position.lon_rad * kDegPerRad,
                                             position.alt_m, position_e.x(), position_e.y(), position_e.z());
  return position_e;
}

Geodetic to_geodetic(const Eigen::Vector3d& position_e) {
  double lat_deg = 0;
  double lon_deg = 0;
  double alt_m = 0;
  GeographicLib::Geocentric::WGS84().Reverse(position_e.x(), position_e.y(), position_e.z(), lat_deg, lon_deg, alt_m);
  return {lat_deg / kDegPerRad, lon_deg / kDegPerRad, alt_m};
}

Eigen::Matrix3d ned_axes(const Geodetic& position) {
  const double sin_lat = std::sin(position.lat_rad);
  const double cos_lat = std::cos(position.lat_rad);
  const double sin_lon = std::sin(position.lon_rad);
  const double cos_lon = std::cos(position.lon_rad);
  Eigen::Matrix3d R_e_n;
  R_e_n.col(0) << -sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat;
  R_e_n.col(1) << -sin_lon, cos_lon, 0;
  R_e_n.col(2) << -cos_lat * cos_lon, -cos_lat * sin_lon, -sin_lat;
  return R_e_n;
}

double ground_distance_m(const Geodetic& a, const Geodetic& b) {
  double distance_m = 0;
  GeographicLib::Geodesic::WGS84().Inverse(a.lat_rad * kDegPerRad, a.lon_rad * kDegPerRad, b.lat_rad * kDegPerRad,
                                           b.lon_rad * kDegPerRad, distance_m);
  return distance_m;
}

}  // namespace godwit
