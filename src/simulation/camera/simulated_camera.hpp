#pragma once

#include <optional>

#include "godwit/calibration.hpp"
#include "godwit/samples.hpp"
#include "simulation/camera/mounted_camera.hpp"
#include "simulation/camera/picture_flaws.hpp"
#include "simulation/scenario/scenario.hpp"

namespace godwit {

/// Takes pictures of the ground, and of any water and cloud over it.
class SimulatedCamera {
 public:
  /// `mount` is the real one. The terrain must outlive the camera.
  SimulatedCamera(const Scenario& scenario, std::uint32_t seed, const CameraCalibration& mount, Terrain& terrain);

  /// The pixels stay valid until the next call.
  [[nodiscard]] ImageSample expose(Time time, const BodyPath& body);
  [[nodiscard]] ImageSample expose(Time time, const Pose& T_s_b) {
    return expose(time, [&](Time) { return T_s_b; });
  }

 private:
  struct Cover {
    Period during;
    Eigen::Vector2d drift_mps;
    Renderer mask;
    Renderer surface;
  };

  void set_exposure(double time_s);
  void draw_cover(Cover& cover, const ViewMesh& mesh, bool mask_drifts, double time_s);
  void draw_blank();

  CameraSettings settings_;
  Faults faults_;
  Lens lens_;
  MountedCamera mounted_;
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
