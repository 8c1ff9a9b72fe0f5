#include "logs/video/video_stamps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <string_view>

#include "files/line_reader.hpp"
#include "files/text.hpp"
#include "logs/tables/columns.hpp"

namespace godwit {
namespace {

constexpr const char* kNotLater = "the stamp is no later than the one before; give each frame's own, with every digit";

bool is_timecode_header(std::string_view line) {
  return line.starts_with("# timecode format v2") || line.starts_with("# timestamp format v2");
}

/// Some writers leave the header out.
bool holds_timecodes(const std::filesystem::path& file, bool needs_header) {
  LineReader lines(file);
  const std::string_view first = trimmed(lines.next().value_or(""));
  return is_timecode_header(first) || (!needs_header && parse_double(first));
}

void read_timecodes(const std::filesystem::path& file, std::vector<Time>& times) {
  LineReader lines(file);
  while (const std::optional<std::string_view> line = lines.next()) {
    const std::string_view text = trimmed(*line);
    if (text.empty() || text.starts_with('#')) continue;
    const Time time(parse_scaled(text, 6).value_or(-1));
    const bool is_time = TimeSpan{{}, kLatestStamp}.contains(time);
    // A Pi 5 writes them in the order of decoding, in which a frame may come a few places early.
    constexpr int kMostReordered = 16;
    const auto place = std::ranges::lower_bound(times, time);
    const bool is_later = place == times.end() || (*place != time && times.end() - place <= kMostReordered);
    if (!(is_time && is_later) && !lines.line_was_ended()) return;  // it was cut off
    if (!is_time) throw lines.error(fmt::format("{} is not a time; give milliseconds, one to a line", excerpt(text)));
    if (!is_later) throw lines.error(kNotLater);
    times.insert(place, time);
  }
}

void read_stamp_table(const std::filesystem::path& file, std::vector<Time>& times) {
  Notes cut_off;  // which the count of rows then shows
  CsvReader table(file, {"timestamp", "t_s", "time_s"}, cut_off);
  StampColumn column(table);
  while (table.next_row()) {
    const Time time = column.read(table);
    if (!times.empty() && time <= times.back()) throw table.error(kNotLater);
    times.push_back(time);
  }
}

}  // namespace

std::filesystem::path stamps_beside(const std::filesystem::path& video, bool is_raw) {
  std::error_code unreadable;
  const auto named = [&](const char* ending) { return video.parent_path() / (video.stem().string() + ending); };
  for (const std::filesystem::path& file : {named(".csv"), named(".pts"), std::filesystem::path(video) += ".pts"}) {
    if (exists(file, unreadable)) return file;
  }
  if (!is_raw) return {};
  // The last is the name in rpicam-vid's manual.
  for (const std::filesystem::path& file : {named(".txt"), video.parent_path() / "timestamps.txt"}) {
    if (is_regular_file(file, unreadable) && holds_timecodes(file, true)) return file;
  }
  return {};
}

void read_video_stamps(const std::filesystem::path& file, VideoStamps& stamps) {
  stamps.are_timecodes = holds_timecodes(file, lower_case(file.extension().string()) == ".csv");
  (stamps.are_timecodes ? read_timecodes : read_stamp_table)(file, stamps.times);
}

}  // namespace godwit
