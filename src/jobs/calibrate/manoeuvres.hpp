#pragma once

#include <optional>
#include <string>
#include <vector>

#include "godwit/estimate.hpp"

namespace godwit {

/// What a flight did while it had GNSS, and so what it could not teach.
class Manoeuvres {
 public:
  /// Call about ten times a second. `is_seeing` is true while the camera is in use.
  void add(const Estimate& estimate, bool is_seeing);

  /// A sentence for each manoeuvre that was missing, which says what that left open.
  [[nodiscard]] std::vector<std::string> missing(bool has_camera) const;
  [[nodiscard]] double seeing_s() const { return seeing_s_; }

 private:
  std::optional<Estimate> last_;
  double heading_rad_ = 0;  // unwrapped
  double leftmost_rad_ = 0;
  double rightmost_rad_ = 0;
  double left_turn_rad_ = 0;  // the largest
  double right_turn_rad_ = 0;
  double rolled_rad_ = 0;
  double seeing_s_ = 0;
};

}  // namespace godwit
