#include "simulation/ground/raster.hpp"

#include <cpl_conv.h>
#include <gdal.h>
#include <ogr_srs_api.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <opencv2/imgproc.hpp>

#include "files/input_error.hpp"
#include "geometry/so3.hpp"

namespace godwit {
namespace {

constexpr double kMostRasterPixels = 1 << 27;  // larger rasters are read at a lower resolution

/// GDAL's messages reach the user inside an InputError instead.
struct QuietGdal {
  QuietGdal() { CPLPushErrorHandler(CPLQuietErrorHandler); }
  QuietGdal(const QuietGdal&) = delete;
  QuietGdal& operator=(const QuietGdal&) = delete;
  ~QuietGdal() { CPLPopErrorHandler(); }
};

/// Between longitude and latitude in degrees, and the raster's projection.
std::shared_ptr<void> make_transform(const Raster& raster, bool to_map) {
  const QuietGdal quiet;
  const std::shared_ptr<void> map(OSRNewSpatialReference(raster.projection_wkt.c_str()), OSRRelease);
  const std::shared_ptr<void> globe(OSRNewSpatialReference(SRS_WKT_WGS84_LAT_LONG), OSRRelease);
  OGRCoordinateTransformationH transform = nullptr;
  if (map) {
    OSRSetAxisMappingStrategy(map.get(), OAMS_TRADITIONAL_GIS_ORDER);
    OSRSetAxisMappingStrategy(globe.get(), OAMS_TRADITIONAL_GIS_ORDER);
    transform = OCTNewCoordinateTransformation(to_map ? globe.get() : map.get(), to_map ? map.get() : globe.get());
  }
  if (transform == nullptr) {
    throw InputError(raster.file, "its projection does not convert to WGS84; reproject it with gdalwarp -t_srs");
  }
  return {transform, OCTDestroyCoordinateTransformation};
}

/// An open file, and the size at which to read it.
struct RasterSource {
  explicit RasterSource(const std::filesystem::path& file) {
    std::error_code error;
    if (!std::filesystem::is_regular_file(file, error)) throw InputError(file, "is not a file; check the path");
    GDALAllRegister();
    dataset.reset(GDALOpen(std::filesystem::absolute(file).c_str(), GA_ReadOnly), GDALClose);
    if (!dataset || GDALGetRasterCount(dataset.get()) == 0) {
      throw InputError(file, "is not an image that GDAL reads; give a GeoTIFF, for example");
    }
    width = GDALGetRasterXSize(dataset.get());
    height = GDALGetRasterYSize(dataset.get());
    const double shrink = std::max(1.0, std::sqrt(static_cast<double>(width) * height / kMostRasterPixels));
    size = {static_cast<int>(width / shrink), static_cast<int>(height / shrink)};
    if (size.width < 2 || size.height < 2) throw InputError(file, "is under two pixels wide; give a larger area");
  }

  [[nodiscard]] Raster georeference(const std::filesystem::path& file) const {
    Raster raster{.file = file, .projection_wkt = GDALGetProjectionRef(dataset.get())};
    std::array<double, 6> to_map{};
    if (raster.projection_wkt.empty() || GDALGetGeoTransform(dataset.get(), to_map.data()) != CE_None) {
      throw InputError(file, "does not say where on Earth it lies; add that with gdal_translate -a_srs and -a_ullr");
    }
    for (const int i : {1, 4}) to_map[i] *= static_cast<double>(width) / size.width;
    for (const int i : {2, 5}) to_map[i] *= static_cast<double>(height) / size.height;
    double x = 0;
    double y = 0;
    GDALApplyGeoTransform(to_map.data(), size.width / 2.0, size.height / 2.0, &x, &y);
    if (GDALInvGeoTransform(to_map.data(), raster.map_to_pixel.data()) == 0 ||
        OCTTransform(make_transform(raster, false).get(), 1, &x, &y, nullptr) == 0 || !(std::abs(y) <= 85)) {
      throw InputError(file, "its centre is not within 85 degrees of the equator; check it with gdalinfo");
    }
    raster.centre = {radians(y), radians(x), 0};
    return raster;
  }

  [[nodiscard]] GDALRasterBandH band(int index) const { return GDALGetRasterBand(dataset.get(), index + 1); }

  /// The first bands, as the channels of `type`.
  [[nodiscard]] cv::Mat read(int type, const std::filesystem::path& file) const {
    cv::Mat values(size, type);
    GDALRasterIOExtraArg options;
    INIT_RASTERIO_EXTRA_ARG(options);
    if (size.width < width) options.eResampleAlg = GRIORA_Average;
    const auto bytes = [](std::size_t count) { return static_cast<GSpacing>(count); };
    if (GDALDatasetRasterIOEx(dataset.get(), GF_Read, 0, 0, width, height, values.data, size.width, size.height,
                              values.depth() == CV_8U ? GDT_Byte : GDT_Float32, values.channels(), nullptr,
                              bytes(values.elemSize()), bytes(values.step), bytes(values.elemSize1()),
                              &options) != CE_None) {
      throw InputError(file, std::string("is damaged (") + CPLGetLastErrorMsg() + "); copy or export it again");
    }
    return values;
  }

  std::shared_ptr<void> dataset;
  int width = 0;
  int height = 0;
  cv::Size size;
};

Raster read_orthophoto(const std::filesystem::path& file) {
  const RasterSource source(file);
  Raster raster = source.georeference(file);
  if (GDALGetRasterDataType(source.band(0)) != GDT_Byte) {
    throw InputError(file, "is not an 8-bit photo; convert it with gdal_translate -ot Byte -scale");
  }
  if (GDALGetRasterColorTable(source.band(0)) != nullptr) {
    throw InputError(file, "has a palette; convert it with gdal_translate -expand rgb");
  }
  cv::Mat grey = source.read(GDALGetRasterCount(source.dataset.get()) >= 3 ? CV_8UC3 : CV_8UC1, file);
  if (grey.channels() == 3) cv::cvtColor(grey, grey, cv::COLOR_RGB2GRAY);
  raster.levels.push_back(grey);
  while (std::min(raster.levels.back().cols, raster.levels.back().rows) >= 8) {
    cv::Mat half;
    cv::pyrDown(raster.levels.back(), half);
    raster.levels.push_back(half);
  }
  return raster;
}

Raster read_elevation(const std::filesystem::path& file) {
  const RasterSource source(file);
  Raster raster = source.georeference(file);
  if (GDALGetRasterCount(source.dataset.get()) > 2) {
    throw InputError(file, "has colours, so it is no elevation model; give one band of heights in metres");
  }
  cv::Mat alt_m = source.read(CV_32FC1, file);
  int has_no_data = 0;
  const double no_data = GDALGetRasterNoDataValue(source.band(0), &has_no_data);
  cv::Mat is_known = (alt_m > -500) & (alt_m < 9000);
  if (has_no_data != 0 && std::isfinite(no_data)) is_known &= alt_m != no_data;
  if (cv::countNonZero(is_known) == 0) throw InputError(file, "holds no heights; give one band of heights in metres");
  raster.centre.alt_m = cv::mean(alt_m, is_known)[0];
  alt_m.setTo(raster.centre.alt_m, ~is_known);
  raster.levels.push_back(alt_m);
  return raster;
}

/// The flights of a campaign all ask for the same file.
template <Raster (*Read)(const std::filesystem::path&)>
std::shared_ptr<const Raster> load_once(const std::filesystem::path& file) {
  static std::mutex mutex;
  static std::shared_ptr<const Raster> last;
  static std::filesystem::file_time_type last_written;
  const std::scoped_lock lock(mutex);
  std::error_code error;
  const auto written = std::filesystem::last_write_time(file, error);
  if (!last || last->file != file || written != last_written) {
    const QuietGdal quiet;
    last = std::make_shared<const Raster>(Read(file));
    last_written = written;
  }
  return last;
}

double mirrored(double position, int size) {
  const double last = size - 1;
  return position >= 0 && position <= last ? position : std::abs(std::remainder(position, 2 * last));
}

template <class T>
float bilinear(const cv::Mat& values, double column, double row) {
  const int i = std::min(static_cast<int>(column), values.cols - 2);
  const int j = std::min(static_cast<int>(row), values.rows - 2);
  const auto along = [&](const T* line) { return line[i] + (column - i) * (line[i + 1] - line[i]); };
  const double upper = along(values.ptr<T>(j));
  return static_cast<float>(upper + (row - j) * (along(values.ptr<T>(j + 1)) - upper));
}

}  // namespace

float Raster::sample(int level, double column, double row) const {
  const double scale = 1.0 / (1 << level);
  column = scale * mirrored(column, levels.front().cols);
  row = scale * mirrored(row, levels.front().rows);
  const cv::Mat& values = levels[level];
  return values.depth() == CV_8U ? bilinear<std::uint8_t>(values, column, row) : bilinear<float>(values, column, row);
}

std::shared_ptr<const Raster> load_orthophoto(const std::filesystem::path& file) {
  return load_once<read_orthophoto>(file);
}

std::shared_ptr<const Raster> load_elevation(const std::filesystem::path& file) {
  return load_once<read_elevation>(file);
}

RasterLocator::RasterLocator(std::shared_ptr<const Raster> raster)
    : raster_(std::move(raster)), transform_(make_transform(*raster_, true)) {}

std::array<double, 2> RasterLocator::pixel_of(const Geodetic& position) const {
  const QuietGdal quiet;
  double x = degrees(position.lon_rad);
  double y = degrees(position.lat_rad);
  if (OCTTransform(transform_.get(), 1, &x, &y, nullptr) == 0 || !std::isfinite(x + y)) {
    throw InputError(raster_->file, "the flight leaves the area of its projection; reproject it with gdalwarp -t_srs");
  }
  const auto& m = raster_->map_to_pixel;
  return {m[0] + m[1] * x + m[2] * y - 0.5, m[3] + m[4] * x + m[5] * y - 0.5};
}

}  // namespace godwit
