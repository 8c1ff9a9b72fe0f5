#pragma once

#include <filesystem>

#include "mavlink/setup/parameters.hpp"

namespace godwit {

/// As Mission Planner, MAVProxy and QGroundControl save them. Throws InputError.
[[nodiscard]] Parameters read_parameter_file(const std::filesystem::path& file);

/// Whether it bears on navigation or its failsafes. The rest belong to an airframe and its hardware.
[[nodiscard]] bool is_navigation_parameter(std::string_view name);

/// The words of "NAME VALUE NAME VALUE", for the program's own lists.
[[nodiscard]] Parameters parameters_in(std::string_view text);

}  // namespace godwit
