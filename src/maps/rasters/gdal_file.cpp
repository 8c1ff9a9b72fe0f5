#include "maps/rasters/gdal_file.hpp"

#include <cpl_conv.h>
#include <gdal.h>
#include <ogr_srs_api.h>

#include <cmath>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"
#include "files/input_error.hpp"

namespace godwit {

QuietGdal::QuietGdal() { CPLPushErrorHandler(CPLQuietErrorHandler); }
QuietGdal::~QuietGdal() { CPLPopErrorHandler(); }

Projection::Projection(const std::filesystem::path& file, const std::string& wkt, bool is_to_map) {
  const QuietGdal quiet;
  const std::shared_ptr<void> map(OSRNewSpatialReference(wkt.c_str()), OSRRelease);
  const std::shared_ptr<void> globe(OSRNewSpatialReference(SRS_WKT_WGS84_LAT_LONG), OSRRelease);
  if (map) {
    OSRSetAxisMappingStrategy(map.get(), OAMS_TRADITIONAL_GIS_ORDER);
    OSRSetAxisMappingStrategy(globe.get(), OAMS_TRADITIONAL_GIS_ORDER);
    transform_.reset(OCTNewCoordinateTransformation((is_to_map ? globe : map).get(), (is_to_map ? map : globe).get()),
                     OCTDestroyCoordinateTransformation);
  }
  if (!transform_)
    throw InputError(file, "its projection does not convert to WGS84; reproject it with gdalwarp -t_srs");
}

std::array<double, 2> Projection::operator()(double x, double y) const {
  const QuietGdal quiet;
  if (OCTTransform(transform_.get(), 1, &x, &y, nullptr) == 0 || !std::isfinite(x + y)) return {NAN, NAN};
  return {x, y};
}

std::array<double, 2> Projection::pixel_of(const Geodetic& place, const std::array<double, 6>& m) const {
  const auto [x, y] = (*this)(degrees(place.lon_rad), degrees(place.lat_rad));
  return {m[0] + m[1] * x + m[2] * y, m[3] + m[4] * x + m[5] * y};
}

GdalFile::GdalFile(const std::filesystem::path& file) : path(file) {
  const QuietGdal quiet;
  std::error_code error;
  if (!std::filesystem::is_regular_file(file, error)) throw InputError(file, "is not a file; check the path");
  GDALAllRegister();
  dataset.reset(GDALOpen(std::filesystem::absolute(file).c_str(), GA_ReadOnly), GDALClose);
  if (!dataset || GDALGetRasterCount(dataset.get()) == 0) {
    throw InputError(file, "is not an image that GDAL reads; give a GeoTIFF, for example");
  }
  width = GDALGetRasterXSize(dataset.get());
  height = GDALGetRasterYSize(dataset.get());
  bands = GDALGetRasterCount(dataset.get());
  if (width < 2 || height < 2) throw InputError(file, "is under two pixels wide; give a larger area");

  projection_wkt = GDALGetProjectionRef(dataset.get());
  std::array<double, 6> to_map{};
  if (projection_wkt.empty() || GDALGetGeoTransform(dataset.get(), to_map.data()) != CE_None) {
    throw InputError(file, "does not say where on Earth it lies; add that with gdal_translate -a_srs and -a_ullr");
  }
  const Projection to_globe(file, projection_wkt, false);
  const auto place_of = [&](double right_px, double down_px) {
    double x = 0;
    double y = 0;
    GDALApplyGeoTransform(to_map.data(), width / 2.0 + right_px, height / 2.0 + down_px, &x, &y);
    const auto [lon_deg, lat_deg] = to_globe(x, y);
    return Geodetic{radians(lat_deg), radians(lon_deg)};
  };
  centre = place_of(0, 0);
  pixel_m = std::sqrt(ground_distance_m(centre, place_of(1, 0)) * ground_distance_m(centre, place_of(0, 1)));
  if (GDALInvGeoTransform(to_map.data(), map_to_pixel.data()) == 0 || !(std::abs(centre.lat_rad) <= radians(85)) ||
      !(pixel_m > 0)) {
    throw InputError(file, "its centre is not within 85 degrees of the equator; check it with gdalinfo");
  }
}

void* GdalFile::band(int index) const { return GDALGetRasterBand(dataset.get(), index + 1); }

void GdalFile::expect_elevations() const {
  if (bands > 2) throw InputError(path, "has colours, so it is no elevation model; give one band of heights in metres");
}

}  // namespace godwit
