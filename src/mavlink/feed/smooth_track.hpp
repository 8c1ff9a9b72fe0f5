#pragma once

#include <optional>

#include "mavlink/feed/position_report.hpp"

namespace godwit {

/// A filter corrects its position without touching its velocity, and an autopilot that believes the velocity then
/// strays from the position. So small corrections are paid out through the velocity, and large ones count as resets.
class SmoothTrack {
 public:
  /// Call after every IMU sample. What is still owed is added to the sigma.
  [[nodiscard]] PositionReport follow(PositionReport report);

 private:
  std::optional<Estimate> last_;
  std::uint32_t filter_resets_ = 0;
  std::uint32_t jumps_ = 0;
};

}  // namespace godwit
