#include "simulation/camera/mounted_camera.hpp"

namespace godwit {

MountedCamera::MountedCamera(const RigFlaws& flaws, std::uint32_t seed, const CameraCalibration& mount)
    : T_b_c_{mount.R_b_c, mount.position_b}, readout_s_(mount.readout_s), height_px_(mount.lens.height_px) {
  if (Random random(seed, "shake"); flaws.shake) {
    shake_ = Shake{MotorTremor(seed), random.normal3(radians(0.02)), random.bits()};
  }
}

std::vector<Pose> MountedCamera::poses_of_rows(Time time, const BodyPath& body, int first_px, int step_px,
                                               int count) const {
  std::vector<Pose> T_s_c;
  for (int row = 0; row < (readout_s_ == 0 ? 1 : count); ++row) {
    const Time row_time = time + from_seconds(readout_s_ * ((first_px + row * step_px + 0.5) / height_px_ - 0.5));
    T_s_c.push_back(body(row_time) * T_b_c_);
    if (!shake_) continue;
    Eigen::Vector3d turn_c = shake_->motor.at(to_seconds(row_time)) * shake_->tremor_rad;
    for (int axis = 0; axis < 3; ++axis) {
      turn_c[axis] += noise_at(subkey(shake_->rocking_key, axis), {{0.05, radians(0.04)}}, {to_seconds(row_time), 0.5});
    }
    T_s_c.back().R *= so3_exp(turn_c);
  }
  return T_s_c;
}

}  // namespace godwit
