#include "core/geometry/pose_prior.hpp"

namespace godwit {

void PosePrior::add_to(const Pose& estimate, PoseMatrix& normal, PoseStep& gradient) const {
  const double rotation = 1 / square(rotation_sigma_rad);
  const double translation = 1 / square(translation_sigma_m);
  normal.diagonal().head<3>().array() += rotation;
  normal.diagonal().tail<3>().array() += translation;
  gradient.head<3>() += rotation * so3_log(estimate.R.transpose() * T_m_c.R);
  gradient.tail<3>() += translation * estimate.to_local(T_m_c.t);
}

}  // namespace godwit
