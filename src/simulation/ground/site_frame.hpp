#pragma once

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/pose.hpp"

namespace godwit {

/// s: Earth-fixed axes that are north, east and down at the site. Their x and y are the plan coordinates.
class SiteFrame {
 public:
  explicit SiteFrame(const Geodetic& origin) : T_e_s_{ned_axes(origin), to_ecef(origin)} {}

  /// T_s_b
  [[nodiscard]] Pose pose_of(const Geodetic& position, const Eigen::Matrix3d& R_n_b) const {
    return T_e_s_.inverse() * Pose{ned_axes(position) * R_n_b, to_ecef(position)};
  }
  [[nodiscard]] Geodetic geodetic_of(const Eigen::Vector3d& point_s) const { return to_geodetic(T_e_s_ * point_s); }

  /// The point with these plan coordinates and this altitude above the ellipsoid.
  [[nodiscard]] Eigen::Vector3d point_at(const Eigen::Vector2d& plan_m, double alt_m) const {
    Eigen::Vector3d point_s(plan_m.x(), plan_m.y(), 0);
    // At 200 km from the site, each round leaves a two-thousandth of the error.
    for (int i = 0; i < 3; ++i) point_s.z() += geodetic_of(point_s).alt_m - alt_m;
    return point_s;
  }

 private:
  Pose T_e_s_;
};

}  // namespace godwit
