#include "jobs/live/bookmark.hpp"

#include <fmt/format.h>

#include <fstream>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"
#include "files/config_node.hpp"
#include "files/whole_file.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

constexpr int kBookmarkVersion = 1;

std::string bookmark_yaml(const Bookmark& mark) {
  const auto triple = [](const Eigen::Vector3d& v) {
    return fmt::format("[{:.2f}, {:.2f}, {:.2f}]", v[0], v[1], v[2]);
  };
  const Geodetic& at = mark.state.position;
  std::string text = fmt::format(
      "version: {}\nstamp_s: {:.3f}\nlat_deg: {:.8f}\nlon_deg: {:.8f}\nalt_m: {:.2f}\nradius95_m: {:.2f}\n"
      "velocity_n_mps: {}\nwind_n_mps: {}\nis_gnss_false: {}\n",
      kBookmarkVersion, to_seconds(mark.stamp), degrees(at.lat_rad), degrees(wrap_angle(at.lon_rad)), at.alt_m,
      mark.state.radius95_m, triple(mark.velocity_n), triple(mark.state.wind_n), mark.state.is_gnss_false);
  text += fmt::format("host_boot: \"{}\"\nboot_on_host_s: {:.1f}\n", mark.flight.host_boot,
                      to_seconds(mark.flight.boot_on_host));
  if (mark.flight.unix_boot) text += fmt::format("unix_boot_s: {:.0f}\n", to_seconds(*mark.flight.unix_boot));
  if (mark.state.is_gnss_false)
    text += fmt::format("false_fix_offset_n_m: {}\n", triple(mark.state.false_fix_offset_n));
  if (mark.offset_n) text += fmt::format("offset_n_m: {}\n", triple(*mark.offset_n));
  if (mark.owed_gps_control) text += fmt::format("owed_gps_control: {}\n", *mark.owed_gps_control);
  return text;
}

Bookmark read_bookmark(const ConfigNode& root) {
  root.check_version(kBookmarkVersion);
  const auto speeds = [&](const char* key) -> Eigen::Vector3d {
    if (root.at(key).as_vector3().norm() > 99) throw root.at(key).error("is too fast");
    return root.at(key).as_vector3();
  };
  Bookmark mark{.stamp = from_seconds(root.at("stamp_s").as_double(0, 4e9)),
                .state = {.position = {radians(root.at("lat_deg").as_double(-89.9, 89.9)),
                                       radians(root.at("lon_deg").as_double(-180, 180)),
                                       root.at("alt_m").as_double(-1000, 19'000)},
                          .radius95_m = root.at("radius95_m").as_double(0, 1e5),
                          .wind_n = speeds("wind_n_mps"),
                          .is_gnss_false = root.at("is_gnss_false").as_bool()},
                .velocity_n = speeds("velocity_n_mps")};
  mark.flight.host_boot = root.at("host_boot").as_string();
  mark.flight.boot_on_host = from_seconds(root.at("boot_on_host_s").as_double(-4e9, 4e9));
  if (const ConfigNode* node = root.find("unix_boot_s")) mark.flight.unix_boot = from_seconds(node->as_double(0, 4e9));
  if (const ConfigNode* node = root.find("false_fix_offset_n_m")) mark.state.false_fix_offset_n = node->as_vector3();
  if (const ConfigNode* node = root.find("offset_n_m")) mark.offset_n = node->as_vector3();
  if (const ConfigNode* node = root.find("owed_gps_control")) mark.owed_gps_control = node->as_integer(1, 255);
  return mark;
}

}  // namespace

bool FlightIdentity::is_same_as(const FlightIdentity& other) const {
  constexpr Time kSlack = 5s;  // no autopilot reboots and arms so soon
  return (unix_boot && other.unix_boot && std::chrono::abs(*unix_boot - *other.unix_boot) < kSlack) ||
         (!host_boot.empty() && host_boot == other.host_boot &&
          std::chrono::abs(boot_on_host - other.boot_on_host) < kSlack);
}

FlightIdentity identity_of(const AutopilotLink& autopilot) {
  static const std::string host_boot = [] {
    std::string id;
    std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
    return id;
  }();
  const Time now = autopilot.host_time();
  return {autopilot.unix_boot(), host_boot, now - autopilot.to_autopilot(autopilot.time_at(now))};
}

Bookmark bookmark_of(const Estimate& estimate, const std::optional<Eigen::Vector3d>& false_fix_offset_n,
                     const AutopilotLink& autopilot) {
  Bookmark mark{.stamp = autopilot.to_autopilot(estimate.time),
                .flight = identity_of(autopilot),
                .state = {.position = estimate.position,
                          .radius95_m = estimate.radius95_m.value_or(0),
                          .wind_n = estimate.wind_n.value_or(Eigen::Vector3d::Zero()),
                          .is_gnss_false = false_fix_offset_n.has_value(),
                          .false_fix_offset_n = false_fix_offset_n.value_or(Eigen::Vector3d::Zero())},
                .velocity_n = estimate.velocity_n};
  if (const auto& place = autopilot.own_place(); place && mark.stamp - place->time < 1s)
    mark.offset_n = LocalEarth(place->at(mark.stamp)).step_to(estimate.position);
  return mark;
}

bool is_recent(const Bookmark& mark, Time stamp) { return stamp > mark.stamp && stamp - mark.stamp < 10min; }

std::optional<Resumption> carried_forward(const Bookmark& mark, Time stamp, const std::optional<AutopilotPlace>& place,
                                          const FlightIdentity& flight, const std::optional<Geodetic>& fix) {
  constexpr double kReceiverM = 20;
  constexpr double kAirDriftMps = 4;  // what dead reckoning stays within, if the wind changes
  constexpr double kTurnMps2 = 6;
  constexpr double kHandOverM = 10;
  const double gap_s = to_seconds(stamp - mark.stamp);
  const double speed_mps = mark.velocity_n.norm() + 2 * mark.state.wind_n.norm();
  const double reach_m = std::min(2 * speed_mps * gap_s, kTurnMps2 * square(gap_s) / 2) + kHandOverM;
  Resumption state = mark.state;
  state.wind_sigma_mps = 2 + gap_s / 60;
  state.position =
      LocalEarth(state.position).moved(gap_s * Eigen::Vector3d(mark.velocity_n.x(), mark.velocity_n.y(), 0));
  bool is_same_flight = mark.flight.is_same_as(flight);
  if (place && mark.offset_n && stamp - place->time < 2s) {
    const Geodetic moved = LocalEarth(place->at(stamp)).moved(*mark.offset_n);
    const bool is_near =
        ground_distance_m(moved, state.position) < reach_m && std::abs(moved.alt_m - state.position.alt_m) < reach_m;
    // Left alone with false fixes, the autopilot may have gone over to them.
    const bool has_kept_off =
        fix && ground_distance_m(place->at(stamp), *fix) > kReceiverM + state.false_fix_offset_n.head<2>().norm() / 2;
    if (is_near && (!state.is_gnss_false || has_kept_off)) {
      state.position = moved;
      state.radius95_m += kAirDriftMps * gap_s + kHandOverM;
      return state;
    }
    is_same_flight = is_same_flight || is_near;
  }
  state.radius95_m += reach_m;
  return is_same_flight ? std::optional(state) : std::nullopt;
}

// It changes too often for Outputs' list. Nobody types a bookmark, so a file that reads as one is Godwit's own.
BookmarkFile::BookmarkFile(const std::filesystem::path& folder) : path_(folder / kBookmarkFile) {
  std::error_code unreadable;
  if (exists(path_, unreadable) && !is_empty(path_, unreadable) && !read())
    refusal_ = path_.string() + ": is no bookmark, and would be lost; move it away";
}

std::optional<Bookmark> BookmarkFile::read() const {
  try {
    return read_bookmark(ConfigNode::load(path_));
  } catch (const InputError&) {
    return std::nullopt;
  }
}

void BookmarkFile::write(const Bookmark& mark) {
  start([path = path_, mark] {
    make_output_folder(path.parent_path());
    write_whole_file(path, bookmark_yaml(mark));
  });
}

void BookmarkFile::remove() {
  start([path = path_] { std::filesystem::remove(path); });
}

// A disk that fails is reported by the calibration's carrier, which shares the folder.
void BookmarkFile::start(std::function<void()> job) {
  if (!refusal_.empty()) return;
  if (!job_.valid() || job_.wait_for(Time::zero()) == std::future_status::ready)
    job_ = std::async(std::launch::async, std::move(job));
}

}  // namespace godwit
