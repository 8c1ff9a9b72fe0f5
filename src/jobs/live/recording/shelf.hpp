#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>

namespace godwit {

/// The flights that are recorded under one name: NAME, NAME-2, NAME-3 and so on.
class Shelf {
 public:
  /// With no `most_bytes` it removes nothing.
  Shelf(const std::filesystem::path& name, std::optional<std::uint64_t> most_bytes);

  /// For this flight. It holds nothing, since a service that restarts in the air must not replace the first part.
  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  /// Lets later runs remove this flight.
  void mark_as_prunable() const;
  /// Removes the oldest marked flights until all fit, and the disk has room for what a restart needs. False if that is
  /// not enough.
  [[nodiscard]] bool make_room(std::uint64_t own_bytes);
  [[nodiscard]] std::uint64_t free_bytes() const;

 private:
  [[nodiscard]] std::filesystem::path folder_of(std::int64_t number) const;

  std::filesystem::path name_;
  std::optional<std::uint64_t> most_bytes_;
  std::filesystem::path folder_;
  /// By their numbers, as a computer with no battery has no date. Their sizes are found when first needed.
  std::map<std::int64_t, std::optional<std::uint64_t>> prunable_;
};

}  // namespace godwit
