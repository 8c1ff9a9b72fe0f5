#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "logs/logged_flight.hpp"
#include "maps/tiles/tiled_map.hpp"

namespace godwit {

/// What the user names. All may be empty.
struct MapChoice {
  std::filesystem::path map;  ///< "auto" for the free data along the flight's own track.
  std::filesystem::path dem;
  std::string mirror;

  [[nodiscard]] bool is_free() const { return map == "auto"; }
};

/// Null if none is named. One that `is_shared` can be read by forked processes. Throws InputError.
[[nodiscard]] std::shared_ptr<const TiledMap> map_for(const LoggedFlight& flight, const MapChoice& choice,
                                                      bool is_shared, Notes& notes);

}  // namespace godwit
