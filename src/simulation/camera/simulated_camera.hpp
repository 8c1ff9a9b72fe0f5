#pragma once

#include <functional>
#include <optional>

#include "godwit/calibration.hpp"
#include "godwit/samples.hpp"
#include "simulation/camera/picture_flaws.hpp"
#include "simulation/motor.hpp"
#include "simulation/scenario/scenario.hpp"

namespace godwit {

/// Takes pictures of the ground, and of any water and cloud over it.
class SimulatedCamera {
 public:
  /// `mount` is the real one. The terrain must outlive the camera.
  SimulatedCamera(const Scenario& scenario, std::uint32_t seed, const CameraCalibration& mount, Terrain& terrain);

  /// The pixels stay valid until the next call.
  [[nodiscard]] ImageSample expose(Time time, const std::function<Pose(Time)>& T_s_b_at);
  [[nodiscard]] ImageSample expose(Time time, const Pose& T_s_b) {
    return expose(time, [&](Time) { return T_s_b; });
  }

 private:
  /// The camera's own turning on its mount, of which the IMU feels nothing.
  struct Shake {
    MotorTremor motor;
    Eigen::Vector3d tremor_rad;
    std::uint64_t rocking_key;
  };

  struct Cover {
    Period during;
    Eigen::Vector2d drift_mps;
    Renderer mask;
    Renderer surface;
  };

  /// The camera's pose for each row of the mesh, or one for all.
  [[nodiscard]] std::vector<Pose> poses_of_rows(Time time, const std::function<Pose(Time)>& T_s_b_at) const;
  void set_exposure(double time_s);
  void draw_cover(Cover& cover, const ViewMesh& mesh, bool mask_drifts, double time_s);
  void draw_blank();

  CameraSettings settings_;
  Faults faults_;
  Lens lens_;
  Pose T_b_c_;
  double readout_s_;
  std::optional<Shake> shake_;
  Terrain* terrain_;
  ViewMesh mesh_;
  Renderer ground_;
  std::optional<Cover> water_;
  std::optional<Cover> cloud_;
  std::optional<Terrain> cloud_deck_;
  std::optional<ViewMesh> cloud_mesh_;
  std::uint64_t exposure_key_;
  Exposure exposure_;
  std::optional<PictureFlaws> flaws_;
  std::optional<Exposure> noise_;  // with flaws, noise is added last, and exposure_ has none
  Canvas frame_;
};

}  // namespace godwit
