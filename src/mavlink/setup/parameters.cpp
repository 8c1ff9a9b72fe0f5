#include "mavlink/setup/parameters.hpp"

#include <fmt/format.h>

#include <bit>
#include <cstring>

#include "mavlink/setup/requirements.hpp"

namespace godwit {

std::optional<double> SetUp::find(std::string_view name) const {
  const auto found = parameters.find(name);
  return found == parameters.end() ? std::nullopt : std::optional(found->second);
}

std::string SetUp::firmware_text() const {
  if (!version) return std::string(to_string(firmware));
  return fmt::format("{} {}.{}.{}", to_string(firmware), version->major, version->minor, version->patch);
}

std::vector<std::string_view> ParameterSurvey::due(const SetUp& set_up) {
  const int tries = set_up.parameters.empty() ? 4 : 8;
  constexpr std::size_t kMostAtOnce = 10;  // ArduPilot queues 20
  const std::vector<std::string_view> names = surveyed_parameters(set_up.firmware);
  std::vector<std::string_view> due;
  for (std::size_t i = 0; i < names.size() && due.size() < kMostAtOnce; ++i) {
    const std::string_view name = names[(i + calls_ * kMostAtOnce) % names.size()];
    if (!set_up.find(name) && asked_[name] < tries) due.push_back(name);
  }
  for (const std::string_view name : due) ++asked_[name];
  is_complete_ = set_up.firmware != Firmware::kUnknown && due.empty();
  if (++calls_ % 5 == 0 && due.empty() && !names.empty()) due.push_back(names[calls_ / 5 % names.size()]);
  return due;
}

FirmwareVersion version_of(const mavlink_autopilot_version_t& told) {
  const int bytes = static_cast<int>(told.flight_sw_version >> 8);
  return {bytes >> 16, bytes >> 8 & 255, bytes & 255};
}

// PX4 puts an integer's bytes in the float, and ArduPilot its value.
std::pair<std::string, double> parameter_of(const mavlink_param_value_t& told, Firmware firmware) {
  const float value = told.param_value;
  const bool is_bytes = firmware == Firmware::kPx4 && told.param_type == MAV_PARAM_TYPE_INT32;
  return {std::string(told.param_id, strnlen(told.param_id, sizeof told.param_id)),
          is_bytes ? static_cast<double>(std::bit_cast<std::int32_t>(value)) : value};
}

mavlink_param_request_read_t parameter_request(std::string_view name) {
  mavlink_param_request_read_t request{.param_index = -1};
  name.copy(request.param_id, sizeof request.param_id);
  return request;
}

mavlink_param_set_t parameter_change(std::string_view name, double value, bool is_px4_integer) {
  mavlink_param_set_t change{.param_value = static_cast<float>(value), .param_type = MAV_PARAM_TYPE_REAL32};
  if (is_px4_integer) {
    change.param_value = std::bit_cast<float>(static_cast<std::int32_t>(value));
    change.param_type = MAV_PARAM_TYPE_INT32;
  }
  name.copy(change.param_id, sizeof change.param_id);
  return change;
}

}  // namespace godwit
