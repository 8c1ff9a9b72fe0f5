#pragma once

#include <cstdint>
#include <string_view>

#include "matching/map.hpp"

namespace godwit {

enum class Detail : std::uint8_t { kNoMap, kTooLittle, kEnough };

[[nodiscard]] std::string_view to_string(Detail detail);

/// Whether a view `footprint_m` wide could be matched here, or else the strip that leads here along `way_ne`. The map
/// stands in for the frame, with noise and clutter added, so this is the best case: it cannot know what has changed
/// since the map was made.
[[nodiscard]] Detail detail_at(const Map& map, const Geodetic& place, const Eigen::Vector2d& way_ne,
                               double footprint_m);

}  // namespace godwit
