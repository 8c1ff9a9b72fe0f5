#include "maps/rasters/geotiff_writer.hpp"

#include <cpl_vsi.h>
#include <fmt/format.h>
#include <gdal.h>
#include <ogr_srs_api.h>

#include <Eigen/Geometry>
#include <stdexcept>

#include "core/geometry/so3.hpp"
#include "maps/rasters/gdal_file.hpp"

namespace godwit {

void write_geotiff(WholeFile& out, TileSource& source, const std::set<TileId>& tiles) {
  Eigen::AlignedBox2i box;
  for (const TileId& id : tiles) {
    if (id.layer == 0) box.extend(Eigen::Vector2i(id.column, id.row));
  }
  const Eigen::Vector2i size_px = kTileStepPx * (box.sizes().array() + 1);
  const TileId first{0, box.min().y(), box.min().x()};
  const Geodetic corner = source.grid().place_of(first, {-0.5, -0.5});
  const Geodetic next = source.grid().place_of(first, {0.5, 0.5});
  std::array<double, 6> to_map{degrees(corner.lon_rad),
                               degrees(wrap_angle(next.lon_rad - corner.lon_rad)),
                               0,
                               degrees(corner.lat_rad),
                               0,
                               degrees(next.lat_rad - corner.lat_rad)};

  // It is made in memory, so that the file appears whole or not at all.
  const QuietGdal quiet;
  GDALAllRegister();
  const std::string name = fmt::format("/vsimem/mosaic-{}.tif", fmt::ptr(&source));
  constexpr std::array<const char*, 7> kOptions{"TILED=YES",   "BLOCKXSIZE=128", "BLOCKYSIZE=128", "COMPRESS=DEFLATE",
                                                "PREDICTOR=2", "SPARSE_OK=YES",  nullptr};
  GDALDatasetH file =
      GDALCreate(GDALGetDriverByName("GTiff"), name.c_str(), size_px.x(), size_px.y(), 1, GDT_Byte, kOptions.data());
  if (file == nullptr) throw std::runtime_error(fmt::format("the mosaic cannot be made: {}", CPLGetLastErrorMsg()));
  GDALRasterBandH band = GDALGetRasterBand(file, 1);
  bool is_whole = GDALSetGeoTransform(file, to_map.data()) == CE_None &&
                  GDALSetProjection(file, SRS_WKT_WGS84_LAT_LONG) == CE_None &&
                  GDALSetRasterNoDataValue(band, 0) == CE_None;
  for (const TileId& id : tiles) {
    Tile tile = id.layer == 0 ? source.load(id) : Tile{};
    is_whole = is_whole &&
               (tile.empty() || GDALRasterIO(band, GF_Write, kTileStepPx * (id.column - first.column),
                                             kTileStepPx * (id.row - first.row), kTileStepPx, kTileStepPx, tile.data(),
                                             kTileStepPx, kTileStepPx, GDT_Byte, 1, kTileSidePx) == CE_None);
  }
  GDALClose(file);
  vsi_l_offset size = 0;
  const std::unique_ptr<GByte, decltype(&VSIFree)> bytes(VSIGetMemFileBuffer(name.c_str(), &size, TRUE), VSIFree);
  if (!is_whole || !bytes) throw std::runtime_error(fmt::format("the mosaic cannot be made: {}", CPLGetLastErrorMsg()));
  out.write({reinterpret_cast<const char*>(bytes.get()), size});
}

}  // namespace godwit
