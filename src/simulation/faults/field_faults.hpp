#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "godwit/estimate.hpp"
#include "simulation/scenario/scenario.hpp"

// What goes wrong in the field, drawn at random for a flight.
namespace godwit {

/// Each comment gives the unit of the fault's size.
enum class FaultKind : std::uint8_t {
  kImuClip,            // the blow, as a share of the range
  kImuAlias,           // m/s^2
  kImuWarm,            // deg/s, when it has settled
  kImuPause,           // none
  kPitotIce,           // the share of the reading that is lost
  kPitotBlock,         // below a half it reads nothing, and above it sticks
  kCompassStuck,       // none
  kCompassDisturbed,   // nT
  kBaroStep,           // m
  kFrozenPicture,      // none
  kStabilisedPicture,  // the seconds over which it is smoothed
  kClockJump,          // s
  kClockDrift,         // s/s
  kFalseDate,          // none
  kFalseFirstFixes,    // m
  kSpoofJump,          // m
  kSpoofSlide,         // m/s
  kBlindWind,          // m/s
};

[[nodiscard]] std::string_view to_string(FaultKind kind);
[[nodiscard]] std::optional<FaultKind> parse_fault_kind(std::string_view name);
/// What a right warning blames.
[[nodiscard]] Suspect suspect_of(FaultKind kind);

/// "none", "random", or kinds with commas between. Throws InputError.
[[nodiscard]] std::vector<FaultKind> parse_fault_kinds(std::string_view text);

struct FieldFault {
  FaultKind kind{};
  Period during;
  double size = 0;
  double ramp_s = 0;
  Eigen::Vector3d direction = Eigen::Vector3d::UnitX();
};

/// One or two of the scenario's kinds, never two of one sensor. Empty if it names none.
[[nodiscard]] std::vector<FieldFault> draw_field_faults(const Scenario& scenario, std::uint32_t seed);

}  // namespace godwit
