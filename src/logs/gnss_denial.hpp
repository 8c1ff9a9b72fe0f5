#pragma once

#include <string_view>

#include "logs/sensor.hpp"

namespace godwit {

/// The span in which fixes are kept from navigation, as the user gives it.
class GnssDenial {
 public:
  /// "FROM[:TO]", in seconds on the log's clock, or with a "+" after its first IMU sample. Throws InputError.
  explicit GnssDenial(std::string_view text);
  /// `imu` is the span of the IMU's samples. Throws InputError if it ends before it starts.
  [[nodiscard]] TimeSpan within(const TimeSpan& imu) const;

 private:
  struct Moment {
    Time time{};
    bool is_relative = false;
  };
  Moment from_;
  Moment to_{kLatestStamp};
};

}  // namespace godwit
