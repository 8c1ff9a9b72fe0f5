#include "inertial/watch/compass_check.hpp"

#include "core/geometry/so3.hpp"

namespace godwit {

bool CompassCheck::admit(const MagSample& sample, const Eigen::Vector3d& field_n_nt, const Motion& now,
                         const MotionHistory& history, FaultLog& faults) {
  if (sample.time - now.time > options_.spacing) {
    if (mark_) mark_->sample.time -= options_.longest_turn;  // the gyro has missed this turn
  } else if (!mark_ || sample.time - looked_at_ >= options_.spacing) {
    looked_at_ = sample.time;
    const Eigen::Matrix3d R_d_b = history.dead_reckoned(sample.time).R;
    bool is_judged = !mark_ || sample.time - mark_->sample.time > options_.longest_turn;
    if (mark_ && !is_judged) {
      const double due_nt = (R_d_b.transpose() * mark_->R_d_b * mark_->expected_b_nt - mark_->expected_b_nt).norm();
      is_judged = due_nt > options_.telling_change_nt;
      if (is_judged) is_stuck_ = (sample.field_b_nt - mark_->sample.field_b_nt).norm() < options_.stuck_share * due_nt;
      has_ever_worked_ = has_ever_worked_ || (is_judged && !is_stuck_);
    }
    if (is_judged) mark_ = {sample, R_d_b, now.R_n_b.transpose() * field_n_nt};
  }
  if (is_stuck_) faults.note(Fault::kCompassStuck, now.time);
  return !is_stuck_;
}

}  // namespace godwit
