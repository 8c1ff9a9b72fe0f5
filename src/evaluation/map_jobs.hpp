#pragma once

#include <filesystem>

#include "logs/logged_flight.hpp"
#include "maps/corridor.hpp"
#include "maps/locate.hpp"

// What `godwit map` and `godwit locate` do. Each throws InputError.
namespace godwit {

struct CorridorOptions {
  std::filesystem::path orthophoto;
  std::filesystem::path dem;
  std::filesystem::path route;
  std::filesystem::path out;
  double height_m = 500;  // above the ground
  std::optional<double> width_m;
  std::optional<double> pixel_m;
};

/// A part of the route along which the detail is alike.
struct Stretch {
  double from_m = 0;
  double to_m = 0;
  Detail detail = Detail::kNoMap;
};

struct Corridor {
  double pixel_m = 0;
  double width_m = 0;
  int damaged_tiles = 0;
  std::vector<Stretch> stretches;
  std::filesystem::path report;
};

[[nodiscard]] std::string_view to_string(Detail detail);

/// Writes the map, and beside it a page that shows the detail along the route.
Corridor cut_corridor(const CorridorOptions& options, const ShowProgress& show_progress);

struct LocateOptions {
  std::filesystem::path photo;
  std::filesystem::path map;
  std::filesystem::path dem;
  std::filesystem::path camera;  // empty takes a pinhole with `focal_px`
  std::filesystem::path out;
  RoughPlace rough;
  std::optional<double> focal_px;
};

/// Writes location.json, and overlay.png if the photograph was placed.
std::optional<Placement> locate(const LocateOptions& options);

}  // namespace godwit
