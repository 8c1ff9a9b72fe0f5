#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "mavlink/feed/position_report.hpp"
#include "mavlink/setup/parameters.hpp"

// How each firmware must be set up to take Godwit's position.
namespace godwit {

enum class Severity : std::uint8_t {
  kAdvice,
  kNeeded,   ///< Godwit cannot help until it is changed.
  kHarmful,  ///< Godwit would make things worse, and so sends nothing.
};

struct SetUpFinding {
  Severity severity = Severity::kAdvice;
  std::string text;  ///< What is wrong, and what to change.
};

inline constexpr std::string_view kPx4PitotOffset = "SENS_DPRES_OFF";

[[nodiscard]] std::vector<std::string_view> surveyed_parameters(Firmware firmware);
/// The one that the autopilot is set up for, or else the best that its firmware takes.
[[nodiscard]] PositionMessage best_message(const SetUp& set_up);
/// The worst first.
[[nodiscard]] std::vector<SetUpFinding> review(const SetUp& set_up, PositionMessage message);
/// Values that leave nothing to find. Where versions differ in a name, both are there.
[[nodiscard]] Parameters wanted_parameters(Firmware firmware, PositionMessage message);

}  // namespace godwit
