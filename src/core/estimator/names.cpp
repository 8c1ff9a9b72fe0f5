#include <array>
#include <cstddef>

#include "godwit/config.hpp"
#include "godwit/estimate.hpp"

namespace godwit {
namespace {

// Each in the order of its enumeration.
constexpr auto kSystemNames = std::to_array<std::string_view>({"ins", "vns", "ia-vns", "vins", "tight"});
constexpr auto kAidingNames = std::to_array<std::string_view>({"none", "air", "vision", "map", "gnss"});
constexpr auto kStateNames = std::to_array<std::string_view>({"absent", "starting", "good", "faulty", "silent"});
constexpr auto kPhaseNames =
    std::to_array<std::string_view>({"standing", "carried", "launch", "wing-borne", "hover", "landed"});
constexpr auto kSuspectNames = std::to_array<std::string_view>(
    {"filter", "imu", "mag", "baro", "airspeed", "gnss", "camera", "map", "date", "wind"});

}  // namespace

std::string_view to_string(System system) { return kSystemNames.at(static_cast<std::size_t>(system)); }
std::string_view to_string(Aiding aiding) { return kAidingNames.at(static_cast<std::size_t>(aiding)); }
std::string_view to_string(SensorState state) { return kStateNames.at(static_cast<std::size_t>(state)); }
std::string_view to_string(Phase phase) { return kPhaseNames.at(static_cast<std::size_t>(phase)); }
std::string_view to_string(Suspect suspect) { return kSuspectNames.at(static_cast<std::size_t>(suspect)); }

std::optional<System> parse_system(std::string_view name) {
  for (std::size_t i = 0; i < kSystemNames.size(); ++i) {
    if (kSystemNames[i] == name) return static_cast<System>(i);
  }
  return std::nullopt;
}

bool needs_camera(System system) { return system != System::kIns && system != System::kTight; }
bool uses_camera(System system) { return system != System::kIns; }

}  // namespace godwit
