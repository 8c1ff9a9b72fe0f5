#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mavlink/firmware.hpp"
#include "mavlink/transport/codec.hpp"

namespace godwit {

using Parameters = std::map<std::string, double, std::less<>>;

/// What an autopilot has told of itself.
struct SetUp {
  Firmware firmware = Firmware::kUnknown;
  std::optional<FirmwareVersion> version;
  Parameters parameters;  ///< Empty if it answers no request for them.

  [[nodiscard]] std::optional<double> find(std::string_view name) const;
  /// ArduPilot's, under the name that it has had since 4.6 or the one before.
  [[nodiscard]] std::optional<double> second_receiver_type() const {
    return find("GPS2_TYPE") ? find("GPS2_TYPE") : find("GPS_TYPE2");
  }
  [[nodiscard]] std::string firmware_text() const;
};

/// Reads the parameters that matter, quickly at first, and then in turn so that a change is noticed.
class ParameterSurvey {
 public:
  /// Call five to ten times a second. Gives the names to ask for now.
  [[nodiscard]] std::vector<std::string_view> due(const SetUp& set_up);
  /// Every name has been answered, or has been asked for so often that the firmware must lack it.
  [[nodiscard]] bool is_complete() const { return is_complete_; }

 private:
  std::map<std::string_view, int> asked_;
  std::size_t calls_ = 0;
  bool is_complete_ = false;
};

[[nodiscard]] FirmwareVersion version_of(const mavlink_autopilot_version_t& told);
[[nodiscard]] std::pair<std::string, double> parameter_of(const mavlink_param_value_t& told, Firmware firmware);
/// These have no target yet.
[[nodiscard]] mavlink_param_request_read_t parameter_request(std::string_view name);
/// PX4 must be told which parameters are integers.
[[nodiscard]] mavlink_param_set_t parameter_change(std::string_view name, double value, bool is_px4_integer);

}  // namespace godwit
