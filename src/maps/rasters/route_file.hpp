#pragma once

#include <filesystem>
#include <vector>

#include "godwit/geodetic.hpp"

namespace godwit {

struct Route {
  std::vector<Geodetic> places;
  bool is_outline = false;  ///< Of an area, all of which is flown over.
};

/// The path of a ground station's mission; or the lines of a GeoJSON, KML or GPX file, joined in order, or else its
/// outlines or its points. Throws InputError.
[[nodiscard]] Route read_route_line(const std::filesystem::path& file);

}  // namespace godwit
