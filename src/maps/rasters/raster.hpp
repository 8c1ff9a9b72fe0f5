#pragma once

#include <array>
#include <filesystem>
#include <memory>
#include <opencv2/core/mat.hpp>
#include <string>
#include <vector>

#include "maps/rasters/gdal_file.hpp"

namespace godwit {

/// A georeferenced image or elevation model, in memory. Threads may share it.
struct Raster {
  std::filesystem::path file;
  /// The values, then copies of half the size each. Photos are 8-bit grey, elevations float metres.
  std::vector<cv::Mat> levels;
  std::string projection_wkt;
  std::array<double, 6> map_to_pixel{};  // in GDAL's order, with the first pixel's corner at zero
  MapWrap wrap;
  Geodetic centre;  // with the mean altitude, for an elevation model

  /// Bilinear, mirrored past the edges. The first pixel of level 0 has its centre at zero.
  [[nodiscard]] float sample(int level, double column, double row) const;
};

/// These throw InputError. A file is read once, and kept while anyone holds it or until another is loaded.
[[nodiscard]] std::shared_ptr<const Raster> load_orthophoto(const std::filesystem::path& file);
[[nodiscard]] std::shared_ptr<const Raster> load_elevation(const std::filesystem::path& file);

/// Finds places in a raster. Use one from one thread at a time.
class RasterLocator {
 public:
  explicit RasterLocator(std::shared_ptr<const Raster> raster);

  [[nodiscard]] const Raster& raster() const { return *raster_; }
  /// Column and row, as Raster::sample() takes them.
  [[nodiscard]] std::array<double, 2> pixel_of(const Geodetic& position) const;

 private:
  std::shared_ptr<const Raster> raster_;
  Projection to_map_;
};

}  // namespace godwit
