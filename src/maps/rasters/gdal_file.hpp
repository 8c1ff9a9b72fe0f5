#pragma once

#include <array>
#include <filesystem>
#include <memory>
#include <string>

#include "godwit/geodetic.hpp"

namespace godwit {

/// While one lives, GDAL's messages reach the user inside an InputError instead.
struct QuietGdal {
  QuietGdal();
  QuietGdal(const QuietGdal&) = delete;
  QuietGdal& operator=(const QuietGdal&) = delete;
  ~QuietGdal();
};

/// In a projection that is cut at a meridian, a raster may run on past the cut.
struct MapWrap {
  double middle_x = 0;
  double period_x = 0;  ///< Once round the Earth. Zero if there is no cut.
};

/// A band's value times `scale`, plus `offset_m`, is its height.
struct HeightScale {
  double scale = 1;
  double offset_m = 0;
};

/// An open raster that says where on Earth it lies.
struct GdalFile {
  /// It may be an archive that holds one raster, or a path that goes on inside one. Throws InputError.
  explicit GdalFile(const std::filesystem::path& file);

  /// A GDALRasterBandH, counted from zero.
  [[nodiscard]] void* band(int index) const;
  /// Throws InputError if it has the bands of a photograph, or a unit that is no length.
  [[nodiscard]] HeightScale height_scale() const;

  std::filesystem::path path;
  std::shared_ptr<void> dataset;
  int width = 0;
  int height = 0;
  int bands = 0;
  std::string projection_wkt;
  std::array<double, 6> map_to_pixel{};  // in GDAL's order, with the first pixel's corner at zero
  MapWrap wrap;
  Geodetic centre;
  double pixel_m = 0;  // on the ground, at the centre
};

/// Between WGS84 and a raster's projection. Use one from one thread at a time.
class Projection {
 public:
  /// Throws InputError, naming the file.
  Projection(const std::filesystem::path& file, const std::string& wkt, bool is_to_map, const MapWrap& wrap = {});
  /// Longitude and latitude are in degrees. NaN outside the projection's area.
  [[nodiscard]] std::array<double, 2> operator()(double x, double y) const;
  /// Column and row, with the first pixel's corner at zero.
  [[nodiscard]] std::array<double, 2> pixel_of(const Geodetic& place, const std::array<double, 6>& map_to_pixel) const;

 private:
  std::shared_ptr<void> transform_;
  MapWrap wrap_;
};

}  // namespace godwit
