#pragma once

#include <optional>

#include "core/estimator/fault_log.hpp"
#include "inertial/motion_history.hpp"

namespace godwit {

struct CompassCheckOptions {
  Time spacing = std::chrono::milliseconds(200);
  /// A turn is judged once it should have changed the field by this much, well above what a motor does.
  double telling_change_nt = 6000;
  /// Over a longer one the gyro's drift would count.
  Time longest_turn = std::chrono::seconds(5);
  /// No scale error leaves a working compass with so small a share of that change.
  double stuck_share = 0.2;
};

/// Finds a compass that no longer turns with the aircraft.
class CompassCheck {
 public:
  explicit CompassCheck(const CompassCheckOptions& options = {}) : options_(options) {}

  /// False if the sample says nothing new of the field.
  [[nodiscard]] bool admit(const MagSample& sample, const Eigen::Vector3d& field_n_nt, const Motion& now,
                           const MotionHistory& history, FaultLog& faults);

  [[nodiscard]] bool is_stuck() const { return is_stuck_; }
  [[nodiscard]] bool is_working() const { return mark_ && !is_stuck_; }
  /// Until it has, its first heading may be any.
  [[nodiscard]] bool has_ever_worked() const { return has_ever_worked_; }

 private:
  struct Mark {
    MagSample sample;
    Eigen::Matrix3d R_d_b;
    Eigen::Vector3d expected_b_nt;
  };

  CompassCheckOptions options_;
  std::optional<Mark> mark_;
  Time looked_at_{};
  bool is_stuck_ = false;
  bool has_ever_worked_ = false;
};

}  // namespace godwit
