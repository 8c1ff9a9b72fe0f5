#include "maps/rasters/gdal_file.hpp"

#include <cpl_conv.h>
#include <gdal.h>
#include <ogr_srs_api.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"
#include "files/input_error.hpp"
#include "files/text.hpp"
#include "maps/rasters/raster_archive.hpp"

namespace godwit {
namespace {

MapWrap wrap_of(const GdalFile& file, double middle_x) {
  constexpr double kHairDeg = 1e-9;
  const Projection to_map(file.path, file.projection_wkt, true);
  const double lat_deg = degrees(file.centre.lat_rad);
  const double period_x = std::abs(to_map(180 - kHairDeg, lat_deg)[0] - to_map(kHairDeg - 180, lat_deg)[0]);
  // Only where x grows evenly with longitude is the gap a whole turn.
  const double quarter_x = std::abs(to_map(45, lat_deg)[0] - to_map(-45, lat_deg)[0]);
  return std::abs(period_x / quarter_x - 4) < 1e-6 ? MapWrap{middle_x, 4 * quarter_x} : MapWrap{};
}

std::optional<double> metres_per(std::string_view unit) {
  constexpr double kFootM = 0.3048;
  constexpr double kSurveyFootM = 1200.0 / 3937;
  constexpr auto kLengths = std::to_array<std::pair<std::string_view, double>>({{"", 1},
                                                                                {"m", 1},
                                                                                {"metre", 1},
                                                                                {"metres", 1},
                                                                                {"meter", 1},
                                                                                {"meters", 1},
                                                                                {"unknown", 1},
                                                                                {"unspecified", 1},
                                                                                {"dm", 0.1},
                                                                                {"decimetre", 0.1},
                                                                                {"decimeter", 0.1},
                                                                                {"cm", 0.01},
                                                                                {"centimetre", 0.01},
                                                                                {"centimeter", 0.01},
                                                                                {"mm", 0.001},
                                                                                {"millimetre", 0.001},
                                                                                {"millimeter", 0.001},
                                                                                {"ft", kFootM},
                                                                                {"foot", kFootM},
                                                                                {"feet", kFootM},
                                                                                {"us survey foot", kSurveyFootM},
                                                                                {"us survey feet", kSurveyFootM},
                                                                                {"foot_us", kSurveyFootM},
                                                                                {"ftus", kSurveyFootM},
                                                                                {"us-ft", kSurveyFootM}});
  const std::string plain = lower_case(trimmed(unit));
  const auto* found = std::ranges::find(kLengths, plain, [](const auto& length) { return length.first; });
  return found == kLengths.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

QuietGdal::QuietGdal() { CPLPushErrorHandler(CPLQuietErrorHandler); }
QuietGdal::~QuietGdal() { CPLPopErrorHandler(); }

Projection::Projection(const std::filesystem::path& file, const std::string& wkt, bool is_to_map, const MapWrap& wrap)
    : wrap_(wrap) {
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
  auto [x, y] = (*this)(degrees(place.lon_rad), degrees(place.lat_rad));
  if (wrap_.period_x > 0) x -= wrap_.period_x * std::round((x - wrap_.middle_x) / wrap_.period_x);
  return {m[0] + m[1] * x + m[2] * y, m[3] + m[4] * x + m[5] * y};
}

GdalFile::GdalFile(const std::filesystem::path& file) : path(file) {
  const QuietGdal quiet;
  dataset = open_raster_dataset(file);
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
    return Geodetic{radians(lat_deg), radians(std::remainder(lon_deg, 360))};
  };
  centre = place_of(0, 0);
  pixel_m = std::sqrt(ground_distance_m(centre, place_of(1, 0)) * ground_distance_m(centre, place_of(0, 1)));
  if (GDALInvGeoTransform(to_map.data(), map_to_pixel.data()) == 0 || !(std::abs(centre.lat_rad) <= radians(85)) ||
      !(pixel_m > 0)) {
    throw InputError(file, "its centre is not within 85 degrees of the equator; check it with gdalinfo");
  }
  wrap = wrap_of(*this, to_map[0] + (to_map[1] * width + to_map[2] * height) / 2);
}

void* GdalFile::band(int index) const { return GDALGetRasterBand(dataset.get(), index + 1); }

HeightScale GdalFile::height_scale() const {
  if (bands > 2) throw InputError(path, "has colours, so it is no elevation model; give one band of heights in metres");
  const std::string_view unit = GDALGetRasterUnitType(band(0));
  std::optional<double> unit_m = metres_per(unit);
  OGRSpatialReferenceH system = GDALGetSpatialRef(dataset.get());
  if ((unit.empty() || !unit_m) && system != nullptr && OSRIsVertical(system) != 0)
    unit_m = OSRGetTargetLinearUnits(system, "VERT_CS", nullptr);
  if (!unit_m) {
    throw InputError(
        path, "has heights in " + excerpt(unit) + ", which is no known length; set it with gdal_edit.py -units m");
  }
  return {*unit_m * GDALGetRasterScale(band(0), nullptr), *unit_m * GDALGetRasterOffset(band(0), nullptr)};
}

}  // namespace godwit
