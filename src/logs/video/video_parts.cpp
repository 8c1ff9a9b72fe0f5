#include "logs/video/video_parts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <tuple>

#include "files/input_error.hpp"
#include "files/text.hpp"
#include "logs/video/image_file.hpp"

namespace godwit {
namespace {

constexpr const char* kDigits = "0123456789";

bool has_video_extension(const std::filesystem::path& file) {
  constexpr auto kExtensions =
      std::to_array<std::string_view>({".mp4", ".mov", ".m4v", ".mkv", ".avi", ".ts", ".mts", ".h264", ".264", ".h265",
                                       ".265", ".hevc", ".mjpeg", ".mjpg"});
  return std::ranges::find(kExtensions, lower_case(file.extension().string())) != kExtensions.end();
}

/// But for the hidden ones, such as those that macOS leaves on a card.
std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> files;
  std::error_code unreadable;
  for (std::filesystem::directory_iterator entry(folder.empty() ? "." : folder, unreadable), end; entry != end;
       entry.increment(unreadable)) {
    if (!entry->path().filename().string().starts_with('.')) files.push_back(folder / entry->path().filename());
  }
  return files;
}

struct GoProName {
  std::string recording;
  std::int64_t chapter = 0;
};

// GH011234 and GX011234 go on in GH021234 and GX021234. In older cameras GOPR1234 goes on in GP011234.
std::optional<GoProName> gopro_name(const std::filesystem::path& file) {
  std::string stem = lower_case(file.stem().string());
  if (stem.starts_with("gopr")) stem.replace(0, 4, "gp00");
  const bool is_gopro = stem.size() == 8 && stem.find_first_not_of(kDigits, 2) == std::string::npos &&
                        (stem.starts_with("gh") || stem.starts_with("gx") || stem.starts_with("gp"));
  if (!is_gopro) return std::nullopt;
  return GoProName{stem.substr(0, 2) + stem.substr(4), parse_integer(stem.substr(2, 2)).value_or(0)};
}

// So that part9 comes before part10.
std::string with_padded_numbers(const std::string& name) {
  constexpr std::size_t kPlaces = 24;
  std::string padded;
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t length = std::min(name.find_first_not_of(kDigits, at), name.size()) - at;
    padded += length == 0 ? name.substr(at, 1)
                          : std::string(kPlaces - std::min(length, kPlaces), '0') + name.substr(at, length);
    at += std::max<std::size_t>(length, 1);
  }
  return padded;
}

std::vector<std::filesystem::path> videos_in(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> videos = files_in(folder);
  std::erase_if(videos, [](const std::filesystem::path& file) { return !has_video_extension(file); });
  std::ranges::sort(videos, {}, [](const std::filesystem::path& file) {
    const GoProName name = gopro_name(file).value_or(GoProName{with_padded_numbers(file.filename().string())});
    return std::tuple(name.recording, name.chapter, file);
  });
  return videos;
}

/// The name with its last number one higher. Empty if it has none.
std::filesystem::path next_in_name(const std::filesystem::path& file) {
  std::string stem = file.stem().string();
  const std::size_t last = stem.find_last_of(kDigits);
  if (last == std::string::npos) return {};
  const std::size_t first = stem.find_last_not_of(kDigits, last) + 1;
  const std::size_t length = last + 1 - first;
  if (length > 9) return {};
  stem.replace(first, length, fmt::format("{:0{}}", parse_integer(stem.substr(first, length)).value_or(0) + 1, length));
  return file.parent_path() / (stem + file.extension().string());
}

void check_chapters(const std::vector<std::filesystem::path>& parts) {
  for (std::size_t i = 1; i < parts.size(); ++i) {
    const std::optional<GoProName> before = gopro_name(parts[i - 1]);
    const std::optional<GoProName> name = gopro_name(parts[i]);
    if (!before || !name || (name->recording == before->recording && name->chapter == before->chapter + 1)) continue;
    throw InputError(parts[i], fmt::format("is not the chapter after {}; {}", parts[i - 1].filename().string(),
                                           name->recording == before->recording
                                               ? "restore the one between"
                                               : "give --images the first chapter of one recording"));
  }
}

}  // namespace

bool is_folder_of_video(const std::filesystem::path& folder) {
  const std::vector<std::filesystem::path> files = files_in(folder);
  // A camera may keep a thumbnail beside each video.
  const auto videos = std::ranges::count_if(files, has_video_extension);
  std::error_code unreadable;
  return videos > 0 && std::ranges::count_if(files, has_image_extension) <= videos &&
         !exists(folder / "data", unreadable);
}

std::vector<std::filesystem::path> video_parts(const std::filesystem::path& path, Notes& notes) {
  std::error_code unreadable;
  std::vector<std::filesystem::path> parts{path};
  if (is_directory(path, unreadable)) {
    parts = videos_in(path);
    if (parts.empty()) throw InputError(path, "holds no video; name the folder of its parts");
  } else if (const std::optional<GoProName> first = gopro_name(path)) {
    for (const std::filesystem::path& file : videos_in(path.parent_path())) {
      const std::optional<GoProName> name = gopro_name(file);
      if (name && name->recording == first->recording && name->chapter > first->chapter) parts.push_back(file);
    }
  } else if (const std::filesystem::path next = next_in_name(path); !next.empty() && exists(next, unreadable)) {
    notes.warn(fmt::format("{}: is read alone; if the video goes on in {}, give --images a folder with all its parts",
                           path.string(), next.filename().string()));
  }
  check_chapters(parts);
  return parts;
}

}  // namespace godwit
