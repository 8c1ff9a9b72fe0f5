#pragma once

#include "core/geometry/camera_model.hpp"
#include "godwit/samples.hpp"
#include "simulation/camera/mounted_camera.hpp"
#include "simulation/ground/terrain.hpp"

namespace godwit {

/// Gives what a tracker would, with no pictures: points of the ground as the real camera sees them, with the errors
/// that the scenario states.
class SimulatedTracker {
 public:
  /// `mount` is the real one. The terrain must outlive the tracker.
  SimulatedTracker(const Scenario& scenario, std::uint32_t seed, const CameraCalibration& mount, Terrain& terrain);

  /// The points stay valid until the next call.
  [[nodiscard]] TracksSample expose(Time time, const BodyPath& body);

 private:
  struct Point {
    std::uint64_t id;
    Eigen::Vector3d start_s;  // where it would have been at time zero
    Eigen::Vector3d velocity_s;
    Eigen::Vector2d first_px;
    Eigen::Vector2d slip;  // for each pixel that it has come from there
    double row_px;         // that showed it last
    Time seen;
  };

  /// Where the rolling shutter catches it.
  [[nodiscard]] std::optional<Eigen::Vector2d> pixel_of(const Eigen::Vector3d& point_s, double row_px) const;
  [[nodiscard]] Pose pose_at(double row_px) const;
  [[nodiscard]] std::size_t cell_of(const Eigen::Vector2d& pixel) const;
  void follow(Point& point, Time time);
  void add_point(const Eigen::Vector2d& pixel, Time time);

  Scenario scenario_;
  CameraModel camera_;
  MountedCamera mounted_;
  Terrain* terrain_;
  Random random_;
  Eigen::Vector3d moving_way_s_;
  std::vector<double> normals_;  // drawn once, as drawing them is most of a point's cost
  int cell_px_;
  int columns_;
  std::vector<bool> is_taken_;
  std::vector<Pose> T_s_c_;  // of the present frame's rows
  std::vector<Point> points_;
  std::vector<TrackedPoint> tracked_;
  std::uint64_t last_id_ = 0;
};

}  // namespace godwit
