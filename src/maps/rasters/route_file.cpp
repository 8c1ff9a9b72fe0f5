#include "maps/rasters/route_file.hpp"

#include <gdal.h>
#include <ogr_api.h>

#include <array>
#include <memory>
#include <optional>
#include <string_view>

#include "core/geometry/so3.hpp"
#include "files/input_error.hpp"
#include "files/input_file.hpp"
#include "maps/rasters/gdal_file.hpp"
#include "maps/rasters/mission_file.hpp"

namespace godwit {
namespace {

/// A file's vertices, by the kind of shape that they belong to.
struct RouteShapes {
  std::vector<Geodetic> lines;
  std::vector<Geodetic> outlines;
  std::vector<Geodetic> points;
};

void add_vertices(OGRGeometryH shape, const std::filesystem::path& file, std::vector<Geodetic>& vertices) {
  for (int i = 0; i < OGR_G_GetPointCount(shape); ++i) {
    const double lat_deg = OGR_G_GetY(shape, i);
    const double lon_deg = OGR_G_GetX(shape, i);
    if (!(std::abs(lat_deg) <= 90 && std::abs(lon_deg) <= 360)) {
      throw InputError(file, "is not in longitude and latitude; convert it with ogr2ogr -t_srs EPSG:4326");
    }
    vertices.push_back({radians(lat_deg), radians(lon_deg)});
  }
}

void add_shape(OGRGeometryH shape, const std::filesystem::path& file, RouteShapes& shapes) {
  const OGRwkbGeometryType kind = wkbFlatten(OGR_G_GetGeometryType(shape));
  if (kind == wkbPoint || kind == wkbLineString)
    return add_vertices(shape, file, kind == wkbPoint ? shapes.points : shapes.lines);
  for (int i = 0; i < OGR_G_GetGeometryCount(shape); ++i) {
    if (kind == wkbPolygon) return add_vertices(OGR_G_GetGeometryRef(shape, 0), file, shapes.outlines);
    add_shape(OGR_G_GetGeometryRef(shape, i), file, shapes);
  }
}

std::string_view feature_name(OGRFeatureH feature) {
  const int field = OGR_F_GetFieldIndex(feature, "name");
  return field < 0 ? "" : OGR_F_GetFieldAsString(feature, field);
}

}  // namespace

Route read_route_line(const std::filesystem::path& file) {
  if (std::optional<std::vector<Geodetic>> mission = read_mission(file)) return {*mission};
  const QuietGdal quiet;
  GDALAllRegister();
  constexpr std::array<const char*, 5> kDrivers{"GeoJSON", "KML", "LIBKML", "GPX", nullptr};
  const std::shared_ptr<void> dataset(
      GDALOpenEx(absolute(InputFile(file).path()).c_str(), GDAL_OF_VECTOR, kDrivers.data(), nullptr, nullptr),
      GDALClose);
  if (!dataset) {
    throw InputError(
        file,
        "is no route; give GeoJSON, KML, GPX, a .plan or .waypoints mission, or a .csv file with lat_deg and lon_deg");
  }
  RouteShapes shapes;
  bool is_own_track = false;
  for (int i = 0; i < GDALDatasetGetLayerCount(dataset.get()); ++i) {
    OGRLayerH layer = GDALDatasetGetLayer(dataset.get(), i);
    while (const std::shared_ptr<void> feature{OGR_L_GetNextFeature(layer), OGR_F_Destroy}) {
      // A replay's own track has the same flight three times.
      const std::string_view name = feature_name(feature.get());
      is_own_track = is_own_track || name == "estimate";
      if (is_own_track && (name == "outage" || name == "truth")) continue;
      if (OGRGeometryH shape = OGR_F_GetGeometryRef(feature.get())) add_shape(shape, file, shapes);
    }
  }
  if (!shapes.lines.empty()) return {shapes.lines};
  return shapes.outlines.empty() ? Route{shapes.points} : Route{shapes.outlines, true};
}

}  // namespace godwit
