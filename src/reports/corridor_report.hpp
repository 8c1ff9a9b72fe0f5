#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "maps/tiles/corridor.hpp"
#include "matching/detail.hpp"

namespace godwit {

/// A part of the route along which the detail is alike.
struct Stretch {
  double from_m = 0;
  double to_m = 0;
  Detail detail = Detail::kNoMap;
};

/// What to expect at one place on the route, if GNSS is lost at its start.
struct Outlook {
  Station station;
  Detail detail = Detail::kNoMap;
  double radius95_m = 0;
};

struct Corridor {
  double pixel_m = 0;
  double width_m = 0;
  int damaged_tiles = 0;
  std::vector<Stretch> stretches;
  std::filesystem::path report;
  std::string credit;
};

/// A page that shows the route on the map, as judged for a camera `height_m` above the ground.
[[nodiscard]] std::string corridor_html(const std::string& name, double height_m, const Corridor& corridor,
                                        std::span<const Outlook> outlooks, const Map& map);

}  // namespace godwit
