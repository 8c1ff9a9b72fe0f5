#include "maps/rasters/route_file.hpp"

#include <gdal.h>
#include <ogr_api.h>

#include "core/geometry/so3.hpp"
#include "files/input_error.hpp"
#include "files/input_file.hpp"
#include "maps/rasters/gdal_file.hpp"

namespace godwit {
namespace {

std::vector<Geodetic> vertices_of(OGRGeometryH shape, const std::filesystem::path& file) {
  while (OGR_G_GetGeometryCount(shape) > 0) shape = OGR_G_GetGeometryRef(shape, 0);
  std::vector<Geodetic> vertices;
  for (int i = 0; i < OGR_G_GetPointCount(shape); ++i) {
    const double lat_deg = OGR_G_GetY(shape, i);
    const double lon_deg = OGR_G_GetX(shape, i);
    if (!(std::abs(lat_deg) <= 90 && std::abs(lon_deg) <= 360)) {
      throw InputError(file, "is not in longitude and latitude; convert it with ogr2ogr -t_srs EPSG:4326");
    }
    vertices.push_back({radians(lat_deg), radians(lon_deg)});
  }
  return vertices;
}

}  // namespace

std::vector<Geodetic> read_route_line(const std::filesystem::path& file) {
  const QuietGdal quiet;
  GDALAllRegister();
  constexpr std::array<const char*, 5> kDrivers{"GeoJSON", "KML", "LIBKML", "GPX", nullptr};
  const std::shared_ptr<void> dataset(
      GDALOpenEx(absolute(InputFile(file).path()).c_str(), GDAL_OF_VECTOR, kDrivers.data(), nullptr, nullptr),
      GDALClose);
  if (!dataset) throw InputError(file, "is no route; give GeoJSON, KML, GPX, or a .csv file with lat_deg and lon_deg");
  std::vector<Geodetic> points;
  for (int i = 0; i < GDALDatasetGetLayerCount(dataset.get()); ++i) {
    OGRLayerH layer = GDALDatasetGetLayer(dataset.get(), i);
    while (const std::shared_ptr<void> feature{OGR_L_GetNextFeature(layer), OGR_F_Destroy}) {
      OGRGeometryH shape = OGR_F_GetGeometryRef(feature.get());
      if (shape == nullptr) continue;
      std::vector<Geodetic> vertices = vertices_of(shape, file);
      if (vertices.size() > 1) return vertices;
      points.insert(points.end(), vertices.begin(), vertices.end());
    }
  }
  return points;
}

}  // namespace godwit
