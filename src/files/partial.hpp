#pragma once

#include <cstdint>
#include <filesystem>

namespace godwit {

/// A hidden file or folder that takes its real name once it is whole, and is otherwise removed.
/// It is locked while its process lives, which is how remove_abandoned_partials() tells it from a leftover.
class Partial {
 public:
  enum class Kind : std::uint8_t { kFile, kFolder };

  /// Throws std::system_error, naming the destination, if the disk refuses. So does put_in_place().
  Partial(std::filesystem::path destination, Kind kind);
  Partial(const Partial&) = delete;
  Partial& operator=(const Partial&) = delete;
  ~Partial();

  void put_in_place();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const std::filesystem::path& destination() const { return destination_; }

 private:
  std::filesystem::path destination_;
  std::filesystem::path path_;
  int lock_ = -1;
};

/// Clears away what a kill or a power cut left in the folder.
void remove_abandoned_partials(const std::filesystem::path& folder);

/// For a program's main(): SIGINT, SIGTERM and SIGHUP then remove every Partial before they end the process.
void remove_partials_when_interrupted();

/// Throws std::system_error for errno.
[[noreturn]] void fail_to_write(const std::filesystem::path& path);

}  // namespace godwit
