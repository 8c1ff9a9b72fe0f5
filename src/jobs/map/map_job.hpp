#pragma once

#include <filesystem>

#include "logs/logged_flight.hpp"
#include "reports/corridor_report.hpp"

namespace godwit {

struct CorridorOptions {
  std::filesystem::path orthophoto;  ///< Empty for the free imagery.
  std::filesystem::path dem;
  std::filesystem::path route;  ///< Empty for the circle.
  Geodetic centre;
  double radius_m = 0;
  std::filesystem::path out;
  double height_m = 500;  // above the ground
  std::optional<double> width_m;
  std::optional<double> pixel_m;
  bool is_over_free_data = false;
  std::string mirror;
};

/// Writes the map, and beside it a page that shows the detail along the route. Throws InputError.
Corridor cut_corridor(const CorridorOptions& options, const ShowProgress& show_progress);

}  // namespace godwit
