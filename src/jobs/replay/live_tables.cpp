#include "jobs/replay/live_tables.hpp"

#include <functional>
#include <utility>

#include "core/geometry/so3.hpp"
#include "files/input_error.hpp"
#include "logs/tables/csv_reader.hpp"
#include "reports/track_formats.hpp"

namespace godwit {
namespace {

void for_each_timed_row(const std::filesystem::path& file, Notes& notes,
                        const std::function<void(CsvReader&, Time)>& visit) {
  constexpr int kSecondsExponent = 9;
  if (std::error_code unreadable; !exists(file, unreadable) || is_empty(file, unreadable)) return;
  try {
    for (CsvReader table(file, {"t_s"}, notes); table.next_row();)
      visit(table, table.stamp(table.key_column(), kSecondsExponent));
  } catch (const InputError& damage) {
    notes.warn(damage.what());
  }
}

}  // namespace

std::optional<Debrief> read_debrief(const LoggedFlight& flight, double gnss_delay_s, Notes& notes) {
  const std::filesystem::path& folder = flight.log->facts().path;
  Debrief debrief;
  std::optional<LocalAxes> axes;
  const auto add = [&](Debrief::Track& track, Time time, const Geodetic& place, double radius_m) {
    const bool is_place = std::abs(place.lat_rad) <= kPi / 2 && std::isfinite(place.lon_rad);
    if (!is_place || (!track.empty() && time <= track.back().time)) return;
    if (!axes) axes.emplace(place);
    track.push_back(
        {time, axes->position_l({place.lat_rad, place.lon_rad, 0}).head<2>(), std::isfinite(radius_m) ? radius_m : 0});
  };
  const auto read_track = [&](const char* name, Debrief::Track& track) {
    for_each_timed_row(folder / name, notes, [&](CsvReader& row, Time time) {
      const std::optional<std::size_t> radius = row.find("radius95_m");
      add(track, time, {radians(row.number(row.require("lat_deg"))), radians(row.number(row.require("lon_deg")))},
          radius ? row.number(*radius) : 0);
    });
  };
  read_track("live.csv", debrief.godwit);
  if (debrief.godwit.empty()) return std::nullopt;
  read_track("autopilot.csv", debrief.autopilot);
  for_each_timed_row(folder / "messages.csv", notes, [&](CsvReader& row, Time time) {
    debrief.messages.push_back(
        {time, "to the " + std::string(row.text(row.require("to"))), std::string(row.text(row.require("text")))});
  });

  Notes told_before;
  bool was_withheld = false;
  const std::unique_ptr<SampleStream> samples = flight.log->read(told_before);
  while (const std::optional<Sample> sample = samples->next()) {
    const auto* fix = std::get_if<GnssSample>(&*sample);
    if (fix == nullptr) continue;
    add(debrief.gnss, fix->time, fix->position, 0);
    if (!std::exchange(was_withheld, fix->is_withheld) && fix->is_withheld)
      debrief.tests.push_back({fix->time, fix->time});
    if (fix->is_withheld) debrief.tests.back().to = fix->time;
  }
  // A fix is stamped later than the place that it gives.
  for (Debrief::Point& fix : debrief.gnss) fix.time -= from_seconds(gnss_delay_s);
  return debrief;
}

}  // namespace godwit
