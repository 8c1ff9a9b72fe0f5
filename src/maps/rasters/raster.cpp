#include "maps/rasters/raster.hpp"

#include <gdal.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <opencv2/imgproc.hpp>

#include "files/input_error.hpp"

namespace godwit {
namespace {

constexpr double kMostRasterPixels = 1 << 27;  // larger rasters are read at a lower resolution

/// An open file, and the size at which to read it.
struct RasterSource : GdalFile {
  explicit RasterSource(const std::filesystem::path& file) : GdalFile(file) {
    const double shrink = std::max(1.0, std::sqrt(static_cast<double>(width) * height / kMostRasterPixels));
    size = {std::max(static_cast<int>(width / shrink), 2), std::max(static_cast<int>(height / shrink), 2)};
  }

  [[nodiscard]] Raster georeference() const {
    Raster raster{
        .file = path, .projection_wkt = projection_wkt, .map_to_pixel = map_to_pixel, .wrap = wrap, .centre = centre};
    for (const int i : {0, 1, 2}) raster.map_to_pixel[i] *= static_cast<double>(size.width) / width;
    for (const int i : {3, 4, 5}) raster.map_to_pixel[i] *= static_cast<double>(size.height) / height;
    return raster;
  }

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

  cv::Size size;
};

Raster read_orthophoto(const std::filesystem::path& file) {
  const RasterSource source(file);
  Raster raster = source.georeference();
  if (GDALGetRasterDataType(source.band(0)) != GDT_Byte) {
    throw InputError(file, "is not an 8-bit photo; convert it with gdal_translate -ot Byte -scale");
  }
  if (GDALGetRasterColorTable(source.band(0)) != nullptr) {
    throw InputError(file, "has a palette; convert it with gdal_translate -expand rgb");
  }
  cv::Mat grey = source.read(source.bands >= 3 ? CV_8UC3 : CV_8UC1, file);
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
  Raster raster = source.georeference();
  const HeightScale heights = source.height_scale();
  const cv::Mat stored = source.read(CV_32FC1, file);
  cv::Mat alt_m = heights.scale * stored + heights.offset_m;
  int has_no_data = 0;
  const double no_data = GDALGetRasterNoDataValue(source.band(0), &has_no_data);
  cv::Mat is_known = (alt_m > -500) & (alt_m < 9000);
  if (has_no_data != 0 && std::isfinite(no_data)) is_known &= stored != no_data;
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
    : raster_(std::move(raster)), to_map_(raster_->file, raster_->projection_wkt, true, raster_->wrap) {}

std::array<double, 2> RasterLocator::pixel_of(const Geodetic& position) const {
  const auto [column, row] = to_map_.pixel_of(position, raster_->map_to_pixel);
  if (std::isnan(column)) {
    throw InputError(raster_->file, "the flight leaves the area of its projection; reproject it with gdalwarp -t_srs");
  }
  return {column - 0.5, row - 0.5};
}

}  // namespace godwit
