#include "reports/run_charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "logs/video/image_file.hpp"
#include "reports/track_formats.hpp"

namespace godwit {
namespace {

std::string chart_number(std::optional<double> value) {
  return value && std::isfinite(*value) ? fmt::format("{:.3f}", *value) : "null";
}

std::string chart_rows(const std::vector<HistoryRow>& history, Time start) {
  constexpr auto kNames =
      std::to_array<std::string_view>({"t_s", "north_m", "east_m", "true_north_m", "true_east_m", "horizontal_m",
                                       "vertical_m", "attitude_deg", "radius95_m", "tracked_points", "map_fixes"});
  const LocalAxes axes(history.front().position);
  std::array<std::vector<std::string>, kNames.size()> columns;
  for (const HistoryRow& row : history) {
    const Eigen::Vector3d at = axes.position_l(row.position);
    const Eigen::Vector3d truly =
        row.true_position ? axes.position_l(*row.true_position) : Eigen::Vector3d::Constant(NAN);
    const PoseError error = row.error.value_or(PoseError{NAN});
    const std::array<std::optional<double>, kNames.size()> values{to_seconds(row.time - start),
                                                                  at.x(),
                                                                  at.y(),
                                                                  truly.x(),
                                                                  truly.y(),
                                                                  error.horizontal_m,
                                                                  error.vertical_m,
                                                                  error.attitude_deg,
                                                                  row.radius95_m,
                                                                  row.tracked_points,
                                                                  static_cast<double>(row.map_fixes)};
    for (std::size_t i = 0; i < values.size(); ++i) columns[i].push_back(chart_number(values[i]));
  }
  std::vector<std::string> members(kNames.size());
  for (std::size_t i = 0; i < kNames.size(); ++i)
    members[i] = fmt::format("\"{}\":[{}]", kNames[i], fmt::join(columns[i], ","));
  return fmt::format("{{{}}}", fmt::join(members, ",\n"));
}

// For each sensor that spoke, the times at which its state changed.
std::string chart_states(const std::vector<HistoryRow>& history, Time start) {
  std::vector<std::string> members;
  const auto add = [&](std::string_view name, auto state_in) {
    std::vector<std::string> changes;
    SensorState state = SensorState::kAbsent;
    for (const HistoryRow& row : history) {
      if (std::exchange(state, state_in(row)) == state_in(row)) continue;
      changes.push_back(fmt::format("[{:.3f},\"{}\"]", to_seconds(row.time - start), to_string(state)));
    }
    if (!changes.empty()) members.push_back(fmt::format("\"{}\":[{}]", name, fmt::join(changes, ",")));
  };
  for (const Sensor sensor : kAllSensors)
    add(to_string(sensor), [sensor](const HistoryRow& row) { return row.states[sensor]; });
  add("map", [](const HistoryRow& row) { return row.map_state; });
  return fmt::format("{{{}}}", fmt::join(members, ",\n"));
}

// Each track is where it is and was, in thousandths of the image, and whether it was kept.
std::string chart_frames(const std::vector<ShownFrame>& frames, Time start) {
  std::vector<std::string> members;
  for (const ShownFrame& frame : frames) {
    std::vector<std::string> tracks(frame.tracks.size());
    std::ranges::transform(frame.tracks, tracks.begin(), [](const ViewedTrack& track) {
      return fmt::format("[{:.0f},{:.0f},{:.0f},{:.0f},{:d}]", 1e3 * track.at.x(), 1e3 * track.at.y(),
                         1e3 * track.before.x(), 1e3 * track.before.y(), track.is_kept);
    });
    members.push_back(fmt::format(R"({{"t_s":{:.3f},"image":"{}","tracks":[{}]}})", to_seconds(frame.time - start),
                                  jpeg_data_url(frame.jpeg), fmt::join(tracks, ",")));
  }
  return fmt::format("[{}]", fmt::join(members, ",\n"));
}

// For each value that was open to learning, its time, value and sigma.
std::string chart_calibrations(const std::vector<CalibrationMoment>& moments, Time start) {
  std::vector<std::string> members;
  for (std::size_t i = 0; !moments.empty() && i < moments.front().values.size(); ++i) {
    std::vector<std::string> points;
    for (const CalibrationMoment& moment : moments) {
      const LearnedValue& learned = moment.values.at(i);
      if (!(learned.sigma > 0) || !std::isfinite(learned.value + learned.sigma)) continue;
      points.push_back(
          fmt::format("[{:.1f},{:.6g},{:.3g}]", to_seconds(moment.time - start), learned.value, learned.sigma));
    }
    if (!points.empty())
      members.push_back(fmt::format("\"{}\":[{}]", moments.front().values[i].name, fmt::join(points, ",")));
  }
  return fmt::format("{{{}}}", fmt::join(members, ",\n"));
}

std::string chart_backdrop(const Backdrop& backdrop) {
  const Eigen::AlignedBox2d& box = backdrop.extent_ne;
  return fmt::format(R"({{"south":{:.1f},"west":{:.1f},"north":{:.1f},"east":{:.1f},"image":"{}"}})", box.min().x(),
                     box.min().y(), box.max().x(), box.max().y(), jpeg_data_url(backdrop.jpeg));
}

}  // namespace

std::string run_charts_json(const RunRecord& record, Time start, const RunAlbum* album,
                            const std::optional<Backdrop>& backdrop) {
  const double start_s = to_seconds(start);
  const std::optional<TimeSpan>& outage = record.outage();
  return fmt::format(
      R"({{"version":1,"start_s":{:.6f},"outage":{},"rows":{},"states":{},"frames":{},"calibration":{},"backdrop":{}}})",
      start_s,
      outage ? fmt::format("[{:.3f},{:.3f}]", to_seconds(outage->from) - start_s, to_seconds(outage->to) - start_s)
             : "null",
      chart_rows(record.history(), start), chart_states(record.history(), start),
      album != nullptr ? chart_frames(album->frames(), start) : "[]",
      album != nullptr ? chart_calibrations(album->calibrations(), start) : "{}",
      backdrop ? chart_backdrop(*backdrop) : "null");
}

}  // namespace godwit
