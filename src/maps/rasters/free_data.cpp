#include "maps/rasters/free_data.hpp"

#include <cpl_conv.h>
#include <cpl_http.h>
#include <cpl_string.h>
#include <fmt/format.h>
#include <gdal.h>
#include <gdal_utils.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>
#include <set>
#include <stdexcept>

#include "core/geometry/so3.hpp"
#include "files/input_error.hpp"
#include "files/text.hpp"
#include "files/whole_file.hpp"
#include "maps/rasters/gdal_file.hpp"
#include "maps/rasters/raster_archive.hpp"

namespace godwit {
namespace {

/// Each one-degree tile is cached in so many chunks each way, of about 2 km.
constexpr int kChunksPerDegree = 48;

/// The south-west corner of a chunk, in chunks, or of a tile, in degrees.
struct LatLonIndex {
  int lat = 0;
  int lon = 0;
  // NOLINTNEXTLINE(modernize-use-nullptr)
  auto operator<=>(const LatLonIndex&) const = default;
};

struct FreeProduct {
  const char* name;
  const char* host;
  const char* path;  // from the tile's latitude and longitude, such as N45 and E004
  bool is_photo;
  const char* credit;
};

constexpr FreeProduct kFreeImagery{
    "worldcover-2021", "https://esa-worldcover-s2.s3.eu-central-1.amazonaws.com",
    "/rgbnir/2021/{0}/ESA_WorldCover_10m_2021_v200_{0}{1}_S2RGBNIR.tif", true,
    "Imagery: © ESA WorldCover project 2021 / Contains modified Copernicus Sentinel data (2021) processed by ESA "
    "WorldCover consortium. CC BY 4.0; made grey and resampled.\n"};
constexpr FreeProduct kFreeElevations{
    "copernicus-glo-30", "https://copernicus-dem-30m.s3.amazonaws.com",
    "/Copernicus_DSM_COG_10_{0}_00_{1}_00_DEM/Copernicus_DSM_COG_10_{0}_00_{1}_00_DEM.tif", false,
    "Elevations: produced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH "
    "2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved.\n"};

std::filesystem::path free_data_cache() {
  for (const auto& [variable, below] : {std::pair{"XDG_CACHE_HOME", "godwit"}, {"HOME", ".cache/godwit"}}) {
    const std::filesystem::path folder = CPLGetConfigOption(variable, "");
    if (folder.is_absolute()) return folder / below;
  }
  throw InputError("there is no folder for the cache; set HOME or XDG_CACHE_HOME");
}

/// By their tiles.
std::map<LatLonIndex, std::set<LatLonIndex>> chunks_of(const Coverage& coverage) {
  const auto index_of = [](double angle_rad) {
    return static_cast<int>(std::floor(degrees(angle_rad) * kChunksPerDegree));
  };
  const auto degree_of = [](int index) { return static_cast<int>(std::floor(1.0 * index / kChunksPerDegree)); };
  constexpr int kHalfTurn = 180 * kChunksPerDegree;
  std::map<LatLonIndex, std::set<LatLonIndex>> chunks;
  for (const Geodetic& place : coverage.places) {
    const Geodetic corner = LocalEarth(place).moved({coverage.half_width_m, coverage.half_width_m, 0});
    const double lat_rad = corner.lat_rad - place.lat_rad;
    const double lon_rad = wrap_angle(corner.lon_rad - place.lon_rad);
    for (int lat = index_of(place.lat_rad - lat_rad); lat <= index_of(place.lat_rad + lat_rad); ++lat) {
      for (int lon = index_of(place.lon_rad - lon_rad); lon <= index_of(place.lon_rad + lon_rad); ++lon) {
        const int wrapped = (lon + 5 * kHalfTurn) % (2 * kHalfTurn) - kHalfTurn;
        chunks[{degree_of(lat), degree_of(wrapped)}].insert({lat, wrapped});
      }
    }
  }
  return chunks;
}

/// One tile on a server. It is not asked for until a chunk of it is.
class RemoteTile {
 public:
  RemoteTile(std::string url, bool is_photo) : url_(std::move(url)), is_photo_(is_photo) {}

  /// False if the server has no such tile.
  [[nodiscard]] bool save(const LatLonIndex& chunk, const std::filesystem::path& file) {
    constexpr int kTries = 4;
    for (int i = 0; i < kTries; ++i) {
      if (!dataset_ && !is_missing_) open();
      if (is_missing_) return false;
      if (dataset_ && copy(chunk, file)) return true;
      dataset_.reset();
      VSICurlClearCache();
    }
    throw std::runtime_error(
        fmt::format("{}: the server keeps breaking off, or this is not the raster that was expected; run the command "
                    "again, which goes on from here",
                    url_));
  }

 private:
  // GDALOpen does not tell a tile that is missing from a network that is.
  void open() {
    constexpr std::array<const char*, 4> kOptions{"HEADERS=Range: bytes=0-0", "CONNECTTIMEOUT=10",
                                                  "MAX_FILE_SIZE=100000", nullptr};
    const std::unique_ptr<CPLHTTPResult, decltype(&CPLHTTPDestroyResult)> answer(
        CPLHTTPFetch(url_.c_str(), kOptions.data()), CPLHTTPDestroyResult);
    const std::string_view error = answer && answer->pszErrBuf != nullptr ? answer->pszErrBuf : "";
    is_missing_ = error.ends_with(": 404") || error.ends_with(": 403");
    // libcurl's codes for a proxy or a host that is unknown, refuses, is silent or has a false certificate.
    constexpr std::array kUnreachable{5, 6, 7, 28, 35, 60};
    if (!answer || std::ranges::count(kUnreachable, answer->nStatus) > 0) {
      throw std::runtime_error(fmt::format(
          "{}: cannot be reached ({}); connect to the network, or give --mirror or an orthophoto", url_, error));
    }
    if (is_missing_) return;
    constexpr std::array<const char*, 2> kDrivers{"GTiff", nullptr};
    GDALDatasetH dataset = GDALOpenEx(("/vsicurl/" + url_).c_str(), GDAL_OF_RASTER, kDrivers.data(), nullptr, nullptr);
    if (dataset != nullptr) dataset_.reset(dataset, GDALClose);
  }

  [[nodiscard]] bool copy(const LatLonIndex& chunk, const std::filesystem::path& file) const {
    constexpr int kLongestSidePx = 4000;
    std::array<double, 6> to_map{};
    if (GDALGetGeoTransform(dataset_.get(), to_map.data()) != CE_None) return false;
    const auto pixel_of = [&](int index, double first_deg, double step_deg, int count) {
      return static_cast<int>(
          std::clamp<double>(std::floor((1.0 * index / kChunksPerDegree - first_deg) / step_deg + 0.25), 0, count));
    };
    const auto column = [&](int lon) {
      return pixel_of(lon, to_map[0], to_map[1], GDALGetRasterXSize(dataset_.get()));
    };
    const auto row = [&](int lat) { return pixel_of(lat, to_map[3], to_map[5], GDALGetRasterYSize(dataset_.get())); };
    const int left = column(chunk.lon);
    const int top = row(chunk.lat + 1);
    const int width = std::clamp(column(chunk.lon + 1) - left, 1, kLongestSidePx);
    const int height = std::clamp(row(chunk.lat) - top, 1, kLongestSidePx);
    const int bands = is_photo_ ? 3 : 1;
    const int count = width * height;
    std::vector<float> values(static_cast<std::size_t>(bands) * count);
    if (GDALDatasetRasterIO(dataset_.get(), GF_Read, left, top, width, height, values.data(), width, height,
                            GDT_Float32, bands, nullptr, 0, 0, 0) != CE_None)
      return false;
    for (int i = 0; is_photo_ && i < count; ++i)
      values[i] = grey_of((values[i] + values[count + i] + values[2 * count + i]) / 3);

    const std::string name = fmt::format("/vsimem/chunk-{}.tif", fmt::ptr(this));
    GDALDatasetH out = GDALCreate(GDALGetDriverByName("GTiff"), name.c_str(), width, height, 1,
                                  is_photo_ ? GDT_Byte : GDT_Float32, nullptr);
    to_map[0] += left * to_map[1];
    to_map[3] += top * to_map[5];
    GDALSetGeoTransform(out, to_map.data());
    GDALSetProjection(out, GDALGetProjectionRef(dataset_.get()));
    GDALSetRasterNoDataValue(GDALGetRasterBand(out, 1), is_photo_ ? 0 : -32767);
    const CPLErr status = GDALDatasetRasterIO(out, GF_Write, 0, 0, width, height, values.data(), width, height,
                                              GDT_Float32, 1, nullptr, 0, 0, 0);
    GDALClose(out);
    vsi_l_offset size = 0;
    const std::unique_ptr<GByte, decltype(&VSIFree)> bytes(VSIGetMemFileBuffer(name.c_str(), &size, TRUE), VSIFree);
    if (status != CE_None || !bytes) return false;
    write_whole_file(file, {reinterpret_cast<const char*>(bytes.get()), size});
    return true;
  }

  /// One curve for all tiles, so that none has a seam. It has room for snow, and zero stays a hole.
  [[nodiscard]] static float grey_of(float reflectance_per_10000) {
    return reflectance_per_10000 > 0 ? std::clamp(255 * std::sqrt(reflectance_per_10000 / 8000), 4.0F, 255.0F) : 0;
  }

  std::string url_;
  bool is_photo_;
  bool is_missing_ = false;
  std::shared_ptr<void> dataset_;
};

/// Writes a virtual raster of the chunks, and gives its path. That is empty if there were none.
std::filesystem::path fetch_product(const FreeProduct& product, const Coverage& coverage, const std::string& mirror,
                                    const std::filesystem::path& scratch,
                                    const std::function<void(double)>& show_progress) {
  const std::string host = mirror.empty() ? product.host : mirror.substr(0, mirror.find_last_not_of('/') + 1);
  // What a mirror gave is kept apart, and never stands in for the publisher's.
  const std::filesystem::path cache =
      free_data_cache() /
      (mirror.empty() ? product.name : fmt::format("{}-{:x}", product.name, std::hash<std::string>()(host)));
  make_output_folder(cache);
  remove_abandoned_partials(cache);

  const auto tiles = chunks_of(coverage);
  double count = 0;
  for (const auto& tile : tiles) count += static_cast<double>(tile.second.size());
  double done = 0;
  CPLStringList files;
  for (const auto& [corner, chunks] : tiles) {
    const std::string lat = fmt::format("{}{:02}", corner.lat < 0 ? 'S' : 'N', std::abs(corner.lat));
    const std::string lon = fmt::format("{}{:03}", corner.lon < 0 ? 'W' : 'E', std::abs(corner.lon));
    RemoteTile tile(host + fmt::format(fmt::runtime(product.path), lat, lon), product.is_photo);
    for (const LatLonIndex& chunk : chunks) {
      show_progress(done++ / count);
      const std::filesystem::path file = cache / fmt::format("{}_{}.tif", chunk.lat, chunk.lon);
      if (exists(file) || tile.save(chunk, file)) files.AddString(file.c_str());
    }
  }
  if (files.empty()) return {};

  std::filesystem::path mosaic = scratch / fmt::format("{}.vrt", product.name);
  GDALDatasetH joined = GDALBuildVRT(mosaic.c_str(), files.size(), nullptr, files.List(), nullptr, nullptr);
  if (joined == nullptr) throw InputError(cache, "is damaged; remove it, and it is fetched again");
  GDALClose(joined);
  return mosaic;
}

}  // namespace

FreeData::FreeData(const Coverage& coverage, const std::string& mirror, bool wants_elevations,
                   const std::function<void(double)>& show_progress)
    : scratch_(std::filesystem::temp_directory_path() / "godwit", Partial::Kind::kFolder) {
  if (!mirror.empty() && !is_url(mirror))
    throw InputError(fmt::format("--mirror: {} is no URL; begin it with http:// or https://", excerpt(mirror)));
  const QuietGdal quiet;
  GDALAllRegister();
  const CPLConfigOptionSetter no_listing("GDAL_DISABLE_READDIR_ON_OPEN", "EMPTY_DIR", true);
  const CPLConfigOptionSetter slowest("GDAL_HTTP_LOW_SPEED_LIMIT", "100", true);
  const CPLConfigOptionSetter slow_s("GDAL_HTTP_LOW_SPEED_TIME", "30", true);

  constexpr double kImageryShare = 0.8;  // of the time
  imagery_ = fetch_product(kFreeImagery, coverage, mirror, scratch_.path(),
                           [&](double share) { show_progress(kImageryShare * share); });
  if (!imagery_.empty()) credit_ += kFreeImagery.credit;
  if (!wants_elevations) return;
  elevations_ = fetch_product(kFreeElevations, coverage, mirror, scratch_.path(),
                              [&](double share) { show_progress(std::lerp(kImageryShare, 1, share)); });
  if (!elevations_.empty()) credit_ += kFreeElevations.credit;
}

}  // namespace godwit
