#pragma once

#include <Eigen/Core>

#include "godwit/geodetic.hpp"

namespace godwit {

inline constexpr double kEarthRateRadps = 7.292115e-5;

/// What the navigation equations need at one place, in its north-east-down axes.
class LocalEarth {
 public:
  explicit LocalEarth(const Geodetic& position);

  /// The Earth's rotation against the stars.
  [[nodiscard]] Eigen::Vector3d earth_rate_n() const;
  /// The turning of north-east-down as it is carried over the ellipsoid.
  [[nodiscard]] Eigen::Vector3d transport_rate_n(const Eigen::Vector3d& velocity_n) const;
  [[nodiscard]] Eigen::Matrix3d transport_rate_jacobian() const;
  /// Normal gravity, which includes the centrifugal part.
  [[nodiscard]] Eigen::Vector3d gravity_n() const;
  /// The change of velocity_n in free fall: gravity, Coriolis and the turning of the axes.
  [[nodiscard]] Eigen::Vector3d free_fall_n(const Eigen::Vector3d& velocity_n) const;

  /// This place after a step. First order: a step of 100 m is off by a millimetre.
  [[nodiscard]] Geodetic moved(const Eigen::Vector3d& step_n) const { return moved(position_, step_n); }
  /// The same for a place within a few metres of this one.
  [[nodiscard]] Geodetic moved(const Geodetic& from, const Eigen::Vector3d& step_n) const;
  /// The inverse of moved().
  [[nodiscard]] Eigen::Vector3d step_to(const Geodetic& other) const;

 private:
  Geodetic position_;
  double sin_lat_;
  double cos_lat_;
  double north_radius_m_;
  double east_radius_m_;
};

/// e: Earth-centred, Earth-fixed axes.
[[nodiscard]] Eigen::Vector3d to_ecef(const Geodetic& position);
[[nodiscard]] Geodetic to_geodetic(const Eigen::Vector3d& position_e);
/// R_e_n
[[nodiscard]] Eigen::Matrix3d ned_axes(const Geodetic& position);
/// The length of the geodesic on the ellipsoid, whatever the altitudes.
[[nodiscard]] double ground_distance_m(const Geodetic& a, const Geodetic& b);

}  // namespace godwit
