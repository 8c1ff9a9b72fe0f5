#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "godwit/geodetic.hpp"

namespace godwit {

/// Where a QGroundControl .plan or a Mission Planner .waypoints file flies, from its home on. Empty if the file is
/// neither, by its content. Throws InputError.
[[nodiscard]] std::optional<std::vector<Geodetic>> read_mission(const std::filesystem::path& file);

}  // namespace godwit
