#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "logs/checks/survey.hpp"

namespace godwit {

/// The span in which fixes are kept from navigation, as the user gives it.
class GnssDenial {
 public:
  /// "FROM[:TO]". Each is seconds on the log's clock, with a "+" after its first IMU sample, or as in "takeoff+60" and
  /// "landing-30". Throws InputError.
  explicit GnssDenial(std::string_view text);
  /// Throws InputError if it ends before it starts, or counts from a flight that the log does not have.
  [[nodiscard]] TimeSpan within(const Survey& survey) const;

 private:
  enum class Anchor : std::uint8_t { kClock, kLogStart, kTakeoff, kLanding };
  struct Moment {
    Time time{};
    Anchor anchor = Anchor::kClock;
  };
  Moment from_;
  Moment to_{kLatestStamp};
};

/// A warning, if the outage starts while the aircraft is on the ground.
[[nodiscard]] std::optional<std::string> outage_on_the_ground(const Survey& survey, Time from);

}  // namespace godwit
