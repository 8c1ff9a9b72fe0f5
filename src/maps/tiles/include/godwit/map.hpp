#pragma once

#include <filesystem>
#include <memory>

namespace godwit {

class Map;

/// Opens a file that `godwit map` wrote, for Config::map. It is read as the flight needs it, in bounded memory.
/// Throws std::runtime_error, naming the file, if it is no such map. A damaged tile counts as a hole.
[[nodiscard]] std::shared_ptr<const Map> open_map_file(const std::filesystem::path& path);

/// Writes what Navigator::trail() gave as such a file. False if there was nothing to write. Throws std::system_error
/// if the disk refuses, and std::runtime_error if a file that Godwit did not write is in the way.
bool save_trail(const std::shared_ptr<const Map>& trail, const std::filesystem::path& path);

}  // namespace godwit
