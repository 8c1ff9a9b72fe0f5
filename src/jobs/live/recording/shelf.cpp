#include "jobs/live/recording/shelf.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "files/text.hpp"
#include "files/whole_file.hpp"

namespace godwit {
namespace {

constexpr const char* kPrunableFile = "prunable";
// Whatever else is in such a folder is the user's.
constexpr std::array kRecordedFiles{"mav0",         "config.yaml", "live.csv",   "autopilot.csv",
                                    "messages.csv", "trail.map",   kPrunableFile};
constexpr std::uint64_t kSpareBytes = 200'000'000;

std::uint64_t bytes_under(const std::filesystem::path& folder) {
  std::uint64_t bytes = 0;
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder, unreadable))
    bytes += entry.is_regular_file(unreadable) ? entry.file_size() : 0;
  return bytes;
}

}  // namespace

Shelf::Shelf(const std::filesystem::path& name, std::optional<std::uint64_t> most_bytes)
    : name_((absolute(name) / "").lexically_normal().parent_path()), most_bytes_(most_bytes) {
  std::error_code unreadable;
  const std::string stem = name_.filename().string() + "-";
  std::int64_t last = 0;
  for (const auto& entry : std::filesystem::directory_iterator(name_.parent_path(), unreadable)) {
    const std::string own = entry.path().filename().string();
    const std::int64_t number = own.starts_with(stem) ? parse_integer(own.substr(stem.size())).value_or(0) : 1;
    if (number < 1 || number > INT32_MAX || entry.path() != folder_of(number) || !entry.is_directory(unreadable) ||
        is_empty(entry.path(), unreadable))
      continue;
    last = std::max(last, number);
    if (!entry.is_symlink(unreadable) && exists(entry.path() / kPrunableFile, unreadable)) prunable_[number];
  }
  folder_ = last == 0 ? name : folder_of(last + 1);
}

std::filesystem::path Shelf::folder_of(std::int64_t number) const {
  return number == 1 ? name_ : std::filesystem::path(fmt::format("{}-{}", name_.string(), number));
}

void Shelf::mark_as_prunable() const {
  if (most_bytes_)
    write_whole_file(folder_ / kPrunableFile,
                     "Godwit removes this flight when it needs the room. Delete this file to keep it.\n");
}

std::uint64_t Shelf::free_bytes() const {
  std::error_code unreadable;
  std::filesystem::path folder = absolute(folder_);
  while (!exists(folder, unreadable) && folder.has_relative_path()) folder = folder.parent_path();
  return space(folder, unreadable).available;
}

bool Shelf::make_room(std::uint64_t own_bytes) {
  if (!most_bytes_) return true;
  std::uint64_t total = own_bytes;
  for (auto& [number, bytes] : prunable_) {
    // Navigation waits for the first call, which looks only at the free room.
    if (!bytes && own_bytes > 0) bytes = bytes_under(folder_of(number));
    total += bytes.value_or(0);
  }
  while (total > *most_bytes_ || free_bytes() < kSpareBytes) {
    if (prunable_.empty()) return false;
    const auto oldest = prunable_.extract(prunable_.begin());
    const std::filesystem::path folder = folder_of(oldest.key());
    total -= oldest.mapped().value_or(0);
    std::error_code kept;
    if (!exists(folder / kPrunableFile, kept)) continue;
    for (const char* file : kRecordedFiles) remove_all(folder / file, kept);
    remove(folder, kept);
  }
  return true;
}

}  // namespace godwit
