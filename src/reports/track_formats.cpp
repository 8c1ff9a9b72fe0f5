#include "reports/track_formats.hpp"

#include <cpl_minixml.h>
#include <cpl_vsi.h>
#include <fmt/format.h>

#include <cmath>
#include <memory>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"
#include "files/text.hpp"

namespace godwit {
namespace {

struct MapLine {
  std::string_view name;
  std::string_view rgb;
  std::vector<std::vector<std::string>> stretches;  // of "lon,lat,alt"
};

std::string map_point(const Geodetic& at) {
  const std::string place = fmt::format("{:.8f},{:.8f}", degrees(wrap_angle(at.lon_rad)), degrees(at.lat_rad));
  return std::isfinite(at.alt_m) ? fmt::format("{},{:.2f}", place, at.alt_m) : place;
}

// A line breaks where it has no position, and at the antimeridian, as GeoJSON asks.
MapLine map_line(std::string_view name, std::string_view rgb, const RunRecord& record, const auto& position_in) {
  MapLine line{name, rgb};
  double last_lon_rad = NAN;
  for (const HistoryRow& row : record.history()) {
    const std::optional<Geodetic> at = position_in(row);
    if (!at || !std::isfinite(at->lat_rad + at->lon_rad)) {
      last_lon_rad = NAN;
      continue;
    }
    if (!(std::abs(wrap_angle(at->lon_rad) - last_lon_rad) < kPi)) line.stretches.emplace_back();
    last_lon_rad = wrap_angle(at->lon_rad);
    line.stretches.back().push_back(map_point(*at));
  }
  std::erase_if(line.stretches, [](const auto& stretch) { return stretch.size() < 2; });
  return line;
}

std::vector<MapLine> map_lines(const RunRecord& record) {
  const auto in_outage = [&](const HistoryRow& row) {
    return record.outage() && record.outage()->contains(row.time) ? std::optional(row.position) : std::nullopt;
  };
  std::vector<MapLine> lines{
      map_line("estimate", "0072b2", record, [](const HistoryRow& row) { return row.position; }),
      map_line("outage", "d55e00", record, in_outage),
      map_line("truth", "8a949e", record, [](const HistoryRow& row) { return row.true_position; })};
  std::erase_if(lines, [](const MapLine& line) { return line.stretches.empty(); });
  return lines;
}

std::string decimals(double value, int places) {
  return std::isfinite(value) ? fmt::format("{:.{}f}", value, places) : "";
}

}  // namespace

std::string seconds_text(Time time) {
  const std::int64_t us = std::chrono::round<std::chrono::microseconds>(time).count();
  return fmt::format("{}{}.{:06}", us < 0 ? "-" : "", std::abs(us) / 1'000'000, std::abs(us) % 1'000'000);
}

std::string trajectory_row(const Estimate& estimate) {
  const Geodetic& at = estimate.position;
  const Eigen::Vector3d& v = estimate.velocity_n;
  const EulerAngles angles = to_euler(estimate.R_n_b);
  return fmt::format(
      "{},{},{},{},{},{},{},{},{},{},{},{}\n", seconds_text(estimate.time), decimals(degrees(at.lat_rad), 9),
      decimals(degrees(wrap_angle(at.lon_rad)), 9), decimals(at.alt_m, 3), decimals(v.x(), 4), decimals(v.y(), 4),
      decimals(v.z(), 4), decimals(degrees(angles.roll_rad), 4), decimals(degrees(angles.pitch_rad), 4),
      decimals(degrees(angles.yaw_rad), 4), decimals(estimate.radius95_m.value_or(NAN), 3), to_string(estimate.aiding));
}

LocalAxes::LocalAxes(const Geodetic& origin)
    : origin_(origin), origin_e_(to_ecef(origin)), R_l_e_(ned_axes(origin).transpose()) {}

Eigen::Vector3d LocalAxes::position_l(Geodetic position) const {
  if (!std::isfinite(position.alt_m)) position.alt_m = origin_.alt_m;
  return R_l_e_ * (to_ecef(position) - origin_e_);
}

std::string LocalAxes::tum_header() const {
  return fmt::format(
      "# version 1: forward-right-down body in north-east-down at lat {:.9f} lon {:.9f} alt {:.3f}\n"
      "# timestamp tx ty tz qx qy qz qw\n",
      degrees(origin_.lat_rad), degrees(origin_.lon_rad), origin_.alt_m);
}

std::string LocalAxes::tum_row(Time time, const Geodetic& position, const Eigen::Matrix3d& R_n_b) const {
  const Eigen::Vector3d p = position_l(position);
  const Eigen::Quaterniond q(Eigen::Matrix3d(R_l_e_ * ned_axes(position) * R_n_b));
  return fmt::format("{} {:.3f} {:.3f} {:.3f} {:.9f} {:.9f} {:.9f} {:.9f}\n", seconds_text(time), p.x(), p.y(), p.z(),
                     q.x(), q.y(), q.z(), q.w());
}

std::string track_geojson(const RunRecord& record) {
  std::vector<std::string> features;
  for (const MapLine& line : map_lines(record)) {
    for (const std::vector<std::string>& stretch : line.stretches) {
      features.push_back(fmt::format(R"({{"type": "Feature", "properties": {{"name": "{}", "stroke": "#{}"}}, )"
                                     R"("geometry": {{"type": "LineString", "coordinates": [[{}]]}}}})",
                                     line.name, line.rgb, fmt::join(stretch, "],[")));
    }
  }
  return fmt::format("{{\"type\": \"FeatureCollection\", \"version\": 1, \"features\": [\n{}\n]}}\n",
                     fmt::join(features, ",\n"));
}

std::string track_kml(const RunRecord& record, std::string_view title) {
  const auto add = [](CPLXMLNode* parent, const char* tag) { return CPLCreateXMLNode(parent, CXT_Element, tag); };
  const CPLXMLTreeCloser file(add(nullptr, "?xml"));
  CPLAddXMLAttributeAndValue(file.get(), "version", "1.0");
  CPLAddXMLAttributeAndValue(file.get(), "encoding", "UTF-8");
  CPLXMLNode* kml = file->psNext = add(nullptr, "kml");
  CPLAddXMLAttributeAndValue(kml, "xmlns", "http://www.opengis.net/kml/2.2");
  CPLXMLNode* document = add(kml, "Document");
  CPLSetXMLValue(document, "name", printable(title).c_str());
  for (const MapLine& line : map_lines(record)) {
    // KML's colours run alpha, blue, green, red.
    const std::string colour =
        fmt::format("ff{}{}{}", line.rgb.substr(4, 2), line.rgb.substr(2, 2), line.rgb.substr(0, 2));
    for (const std::vector<std::string>& stretch : line.stretches) {
      CPLXMLNode* placemark = add(document, "Placemark");
      CPLSetXMLValue(placemark, "name", std::string(line.name).c_str());
      CPLSetXMLValue(placemark, "Style.LineStyle.color", colour.c_str());
      CPLSetXMLValue(placemark, "Style.LineStyle.width", "3");
      CPLSetXMLValue(placemark, "LineString.altitudeMode", "absolute");
      CPLSetXMLValue(placemark, "LineString.coordinates", fmt::to_string(fmt::join(stretch, " ")).c_str());
    }
  }
  return std::unique_ptr<char, decltype(&VSIFree)>(CPLSerializeXMLTree(file.get()), VSIFree).get();
}

}  // namespace godwit
