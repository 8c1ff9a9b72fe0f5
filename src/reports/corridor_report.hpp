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

struct Corridor {
  double pixel_m = 0;
  double width_m = 0;
  int damaged_tiles = 0;
  std::vector<Stretch> stretches;
  std::filesystem::path report;
};

/// A page that shows the detail at each station, as judged for a camera `height_m` above the ground.
[[nodiscard]] std::string corridor_html(const std::string& name, double height_m, const Corridor& corridor,
                                        std::span<const Station> stations, std::span<const Detail> details);

}  // namespace godwit
