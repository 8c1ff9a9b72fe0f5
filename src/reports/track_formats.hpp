#pragma once

#include <string>

#include "scoring/run_record.hpp"

// A run's track as text for other programs. docs/formats.md describes each.
namespace godwit {

inline constexpr std::string_view kTrajectoryHeader =
    "t_s,lat_deg,lon_deg,alt_m,vn_mps,ve_mps,vd_mps,roll_deg,pitch_deg,yaw_deg,radius95_m,aiding\n";

/// Seconds to the microsecond, exactly.
[[nodiscard]] std::string seconds_text(Time time);
[[nodiscard]] std::string trajectory_row(const Estimate& estimate);

/// l: north, east and down at one origin, in straight lines.
class LocalAxes {
 public:
  explicit LocalAxes(const Geodetic& origin);

  /// An unknown altitude is taken as the origin's.
  [[nodiscard]] Eigen::Vector3d position_l(Geodetic position) const;
  [[nodiscard]] std::string tum_header() const;
  [[nodiscard]] std::string tum_row(Time time, const Geodetic& position, const Eigen::Matrix3d& R_n_b) const;

 private:
  Geodetic origin_;
  Eigen::Vector3d origin_e_;
  Eigen::Matrix3d R_l_e_;
};

[[nodiscard]] std::string track_geojson(const RunRecord& record);
[[nodiscard]] std::string track_kml(const RunRecord& record, std::string_view title);

}  // namespace godwit
