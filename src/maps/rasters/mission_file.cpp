// https://mavlink.io/en/file_formats/ and QGroundControl's "Plan File Format"

#include "maps/rasters/mission_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>
#include <sstream>
#include <string>

#include "core/geometry/so3.hpp"
#include "files/line_reader.hpp"
#include "files/text.hpp"

namespace godwit {
namespace {

constexpr double kMissionWaypoint = 16;
constexpr double kMissionReturn = 20;
constexpr double kMissionJump = 177;

/// The numbers are MAVLink's. Any may be NaN.
struct MissionItem {
  std::string place;  // for messages
  double id = NAN;    // by which a jump names it
  double frame = 0;
  double command = kMissionWaypoint;
  double first_parameter = 0;
  double lat_deg = NAN;
  double lon_deg = NAN;
};

/// Empty unless the aircraft flies there. A region of interest, for one, has a place and is only looked at.
std::optional<Geodetic> destination_of(const MissionItem& item) {
  // Waypoints, loiters, landings, take-offs, orbits, arcs, splines, placing a payload and repositioning.
  constexpr auto kFlownTo = std::to_array<double>({16, 17, 18, 19, 21, 22, 31, 34, 35, 36, 82, 84, 85, 94, 192});
  constexpr auto kGlobalFrames = std::to_array<double>({0, 3, 5, 6, 10, 11});
  const bool means_here = std::isnan(item.lat_deg + item.lon_deg) || (item.lat_deg == 0 && item.lon_deg == 0);
  if (means_here || std::ranges::count(kFlownTo, item.command) == 0) return std::nullopt;
  if (std::ranges::count(kGlobalFrames, item.frame) == 0 || std::abs(item.lat_deg) > 90 ||
      std::abs(item.lon_deg) > 360) {
    throw InputError(item.place + ": is no latitude and longitude; give degrees, in a global frame");
  }
  return Geodetic{radians(item.lat_deg), radians(item.lon_deg)};
}

/// The first item is the home.
std::vector<Geodetic> path_of(const std::vector<MissionItem>& items) {
  std::vector<Geodetic> path;
  for (const MissionItem& item : items) {
    if (const std::optional<Geodetic> place = destination_of(item)) path.push_back(*place);
    if (path.empty()) continue;
    if (item.command == kMissionReturn) path.push_back(Geodetic(path.front()));
    if (item.command != kMissionJump) continue;
    // A jump adds one leg. What follows it has been flown, or will be.
    const auto target = std::find_if(std::ranges::find(items, item.first_parameter, &MissionItem::id), items.end(),
                                     [](const MissionItem& later) { return destination_of(later).has_value(); });
    if (target != items.end()) path.insert(path.end(), {*destination_of(*target), path.back()});
  }
  return path;
}

std::vector<MissionItem> waypoint_items(LineReader& lines) {
  std::vector<MissionItem> items;
  while (const std::optional<std::string_view> line = lines.next()) {
    std::string text(trimmed(*line));
    if (text.empty() || text.starts_with('#')) continue;
    // Between tabs a comma is a decimal mark.
    std::ranges::replace(text, ',', text.find('\t') == std::string::npos ? ' ' : '.');
    std::istringstream words(text);
    std::vector<double> values;
    for (std::string word; words >> word;) {
      const std::optional<double> value = parse_double(word);
      if (!value) throw lines.error(fmt::format("{} is not a number; save the mission again", excerpt(word)));
      values.push_back(*value);
    }
    if (values.size() != 12)
      throw lines.error(fmt::format("has {} values, and a waypoint has 12; save the mission again", values.size()));
    items.push_back({fmt::format("{}:{}", lines.file().path().string(), lines.line_number()), values[0], values[2],
                     values[3], values[4], values[8], values[9]});
  }
  return items;
}

double number_in(const nlohmann::json& list, std::size_t index) {
  return list.at(index).is_null() ? NAN : list.at(index).get<double>();
}

MissionItem waypoint_at(const nlohmann::json& coordinate, const std::string& place) {
  return {.place = place, .lat_deg = number_in(coordinate, 0), .lon_deg = number_in(coordinate, 1)};
}

MissionItem simple_item(const nlohmann::json& json, const std::string& place) {
  const nlohmann::json& parameters = json.at("params");
  // Early versions kept the place apart from the other parameters.
  MissionItem item =
      json.contains("coordinate")
          ? waypoint_at(json["coordinate"], place)
          : MissionItem{.place = place, .lat_deg = number_in(parameters, 4), .lon_deg = number_in(parameters, 5)};
  item.id = json.value("doJumpId", item.id);
  item.frame = json.at("frame").get<double>();
  item.command = json.at("command").get<double>();
  item.first_parameter = number_in(parameters, 0);
  return item;
}

void add_plan_item(const nlohmann::json& json, const std::string& place, std::vector<MissionItem>& items) {
  if (json.at("type") == "SimpleItem") {
    items.push_back(simple_item(json, place));
  } else if (json.contains("TransectStyleComplexItem")) {  // a survey or a corridor scan
    for (const auto& inner : json["TransectStyleComplexItem"].at("Items")) items.push_back(simple_item(inner, place));
  } else if (json.contains("landCoordinate")) {
    for (const char* key : {"loiterCoordinate", "landingApproachCoordinate", "landCoordinate"}) {
      if (json.contains(key)) items.push_back(waypoint_at(json[key], place));
    }
  } else {  // a structure scan flies round it
    for (const auto& corner : json.at("polygon")) items.push_back(waypoint_at(corner, place));
  }
}

/// Empty for other JSON, such as GeoJSON.
std::optional<std::vector<MissionItem>> plan_items(const std::filesystem::path& file) {
  constexpr std::uint64_t kLargestPlanBytes = 64 << 20;
  InputFile input(file);
  if (input.size() > kLargestPlanBytes) return std::nullopt;
  const std::string_view text = input.peek(input.size());
  if (text.find("\"fileType\"") == std::string_view::npos) return std::nullopt;
  std::string place = file.string();
  try {
    const nlohmann::json plan = nlohmann::json::parse(text);
    if (!plan.is_object() || !plan.contains("mission")) return std::nullopt;
    const nlohmann::json& mission = plan["mission"];
    std::vector<MissionItem> items{waypoint_at(mission.at("plannedHomePosition"), place + ": the home")};
    std::size_t number = 0;
    for (const auto& item : mission.at("items")) {
      place = fmt::format("{}: item {}", file.string(), ++number);
      add_plan_item(item, place, items);
    }
    return items;
  } catch (const nlohmann::json::exception& fault) {
    const std::string_view what = fault.what();
    throw InputError(fmt::format("{}: is not as QGroundControl writes a plan ({}); save it again", place,
                                 what.substr(what.find(' ') + 1, 200)));
  }
}

}  // namespace

std::optional<std::vector<Geodetic>> read_mission(const std::filesystem::path& file) {
  if (const auto items = plan_items(file)) return path_of(*items);
  // Other routes may be one line that is too long to read as such.
  const std::string head(InputFile(file).peek(32).substr(0, 32));
  if (head.find('Q') == std::string::npos || head.find_first_of("{<") != std::string::npos) return std::nullopt;
  LineReader lines(file);
  const std::string_view first = trimmed(lines.next().value_or(""));
  if (!first.starts_with("QGC WPL")) return std::nullopt;
  if (first != "QGC WPL 110" && first != "QGC WPL 120")
    throw lines.error("is a version that is not read; save it as QGC WPL 110");
  return path_of(waypoint_items(lines));
}

}  // namespace godwit
