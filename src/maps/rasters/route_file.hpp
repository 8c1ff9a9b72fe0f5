#pragma once

#include <filesystem>
#include <vector>

#include "godwit/geodetic.hpp"

namespace godwit {

/// The first line in a GeoJSON, KML or GPX file, or else its points in order. Throws InputError.
[[nodiscard]] std::vector<Geodetic> read_route_line(const std::filesystem::path& file);

}  // namespace godwit
