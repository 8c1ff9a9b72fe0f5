#include "maps/rasters/raster_tiles.hpp"

#include <cpl_conv.h>
#include <fmt/format.h>
#include <gdal.h>

#include <Eigen/Geometry>
#include <opencv2/imgproc.hpp>

#include "files/input_error.hpp"
#include "maps/rasters/gdal_file.hpp"
#include "maps/rasters/raster_archive.hpp"
#include "maps/tiles/map_file.hpp"

namespace godwit {
namespace {

constexpr double kFinestMapPixelM = 0.1;
constexpr double kCoarsestMapPixelM = 100;

/// Resamples one raster onto tiles, with NaN for what it does not have.
class TileReader {
 public:
  TileReader(const std::filesystem::path& path, bool is_photo)
      : file_(path), to_map_(path, file_.projection_wkt, true, file_.wrap), is_photo_(is_photo) {
    const QuietGdal quiet;
    if (!is_photo) {
      heights_ = file_.height_scale();
    } else if (GDALColorTableH palette = GDALGetRasterColorTable(file_.band(0))) {
      for (int i = 0; i < GDALGetColorEntryCount(palette); ++i) {
        const GDALColorEntry& colour = *GDALGetColorEntry(palette, i);
        palette_.push_back(static_cast<float>(colour.c1 + colour.c2 + colour.c3) / 3);
      }
    } else if (GDALGetRasterDataType(file_.band(0)) != GDT_Byte) {
      double mean = 0;
      double sigma = 0;
      // The sidecar file in which GDAL would keep these does not belong beside the user's photo.
      CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", "NO");
      GDALComputeRasterStatistics(GdalFile(path).band(0), TRUE, nullptr, nullptr, &mean, &sigma, nullptr, nullptr);
      CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", nullptr);
      if (!(mean + 4 * sigma > 0)) throw InputError(path, "has no brightness above zero; give a photograph");
      gain_ = 255 / (mean + 4 * sigma);
    }
  }

  [[nodiscard]] const GdalFile& file() const { return file_; }
  [[nodiscard]] int damaged_tiles() const { return damaged_; }

  /// Empty if the tile lies outside the raster.
  [[nodiscard]] cv::Mat1f read(const MapGrid& grid, const TileId& id) {
    // Between posts so close, any projection is linear.
    constexpr int kPosts = 5;
    constexpr int kSpacingPx = kTileStepPx / (kPosts - 1);
    std::array<Eigen::Vector2d, kPosts * kPosts> posts;
    Eigen::AlignedBox2d box;
    for (int i = 0; i < kPosts * kPosts; ++i) {
      const Geodetic place = grid.place_of(id, kSpacingPx * Eigen::Vector2i(i % kPosts, i / kPosts).cast<double>());
      posts[i] = Eigen::Vector2d(to_map_.pixel_of(place, file_.map_to_pixel).data());
      if (!posts[i].allFinite()) return {};
      box.extend(posts[i]);
    }
    const double shrink = std::max(1.0, 0.8 * grid.pixel_m(id.layer) / file_.pixel_m);
    const Eigen::Vector2d margin = Eigen::Vector2d::Constant(4 * shrink);
    box = Eigen::AlignedBox2d(box.min() - margin, box.max() + margin)
              .intersection({Eigen::Vector2d::Zero(), Eigen::Vector2d(file_.width, file_.height)});
    if (!(box.sizes().minCoeff() >= 2 * shrink)) return {};
    const cv::Rect area(cv::Point(static_cast<int>(box.min().x()), static_cast<int>(box.min().y())),
                        cv::Point(static_cast<int>(box.max().x()), static_cast<int>(box.max().y())));
    const cv::Mat1f values = read_area(area, {cvRound(area.width / shrink), cvRound(area.height / shrink)});
    if (values.empty()) return {};

    const Eigen::Array2d scale(1.0 * values.cols / area.width, 1.0 * values.rows / area.height);
    cv::Mat2f from(kTileSidePx, kTileSidePx);
    for (int y = 0; y < kTileSidePx; ++y) {
      for (int x = 0; x < kTileSidePx; ++x) {
        const int i = std::min(x / kSpacingPx, kPosts - 2);
        const int j = std::min(y / kSpacingPx, kPosts - 2);
        const double across = 1.0 * x / kSpacingPx - i;
        const double down = 1.0 * y / kSpacingPx - j;
        const Eigen::Vector2d* at = &posts[j * kPosts + i];
        const Eigen::Array2d pixel = (1 - down) * (at[0] + across * (at[1] - at[0])) +
                                     down * (at[kPosts] + across * (at[kPosts + 1] - at[kPosts]));
        const Eigen::Array2f small = ((pixel - Eigen::Array2d(area.x, area.y)) * scale - 0.5).cast<float>();
        from(y, x) = {small.x(), small.y()};
      }
    }
    cv::Mat1f tile;
    cv::remap(values, tile, from, {}, cv::INTER_LINEAR, cv::BORDER_CONSTANT, cv::Scalar(NAN));
    return tile;
  }

 private:
  cv::Mat1f read_area(const cv::Rect& area, const cv::Size& size) {
    const QuietGdal quiet;
    GDALRasterIOExtraArg options;
    INIT_RASTERIO_EXTRA_ARG(options);
    bool is_damaged = false;
    const auto read_band = [&](GDALRasterBandH band, GDALRIOResampleAlg resampling) {
      cv::Mat1f values(size);
      options.eResampleAlg = resampling;
      is_damaged |= GDALRasterIOEx(band, GF_Read, area.x, area.y, area.width, area.height, values.data, size.width,
                                   size.height, GDT_Float32, 0, 0, &options) != CE_None;
      return values;
    };
    cv::Mat1f values = read_band(file_.band(0), palette_.empty() ? GRIORA_Average : GRIORA_NearestNeighbour);
    if (file_.bands >= 3)
      values = (values + read_band(file_.band(1), GRIORA_Average) + read_band(file_.band(2), GRIORA_Average)) / 3;
    cv::Mat1b is_hole(size, 0);
    if (GDALGetMaskFlags(file_.band(0)) != GMF_ALL_VALID) {
      is_hole = read_band(GDALGetMaskBand(file_.band(0)), GRIORA_NearestNeighbour) < 128;
    }
    if (is_damaged) {
      ++damaged_;
      return {};
    }
    if (!palette_.empty()) {
      for (float& value : values) value = palette_[std::min(static_cast<std::size_t>(value), palette_.size() - 1)];
    }
    if (is_photo_) {
      constexpr float kBlackGrey = 2;
      values *= gain_;
      // Black that is wider than a shadow is a hole. Its rim is blended with it, and would make a strong edge.
      cv::Mat1b is_black;
      cv::erode(values < kBlackGrey, is_black, {});
      cv::dilate(is_hole | is_black, is_hole, {}, {-1, -1}, 3);
    } else {
      values.convertTo(values, -1, heights_.scale, heights_.offset_m);
    }
    values.setTo(NAN, is_hole);
    return values;
  }

  GdalFile file_;
  Projection to_map_;
  bool is_photo_;
  std::vector<float> palette_;
  double gain_ = 1;
  HeightScale heights_;
  int damaged_ = 0;
};

MapGrid grid_for(const GdalFile& photo, double least_pixel_m) {
  if (photo.pixel_m > kCoarsestMapPixelM) {
    throw InputError(photo.path,
                     fmt::format("has pixels of {:.0f} m; give a photo at 0.3 to 10 m a pixel", photo.pixel_m));
  }
  return {photo.centre, std::max({photo.pixel_m, least_pixel_m, kFinestMapPixelM})};
}

class RasterTiles final : public TileSource {
 public:
  RasterTiles(const std::filesystem::path& orthophoto, const std::filesystem::path& dem, double least_pixel_m,
              const Geodetic& middle = {})
      : photo_(reader_of(orthophoto, true)),
        dem_(reader_of(dem, false)),
        grid_(photo_ ? grid_for(photo_->file(), least_pixel_m)
                     : MapGrid(middle, std::max(least_pixel_m, kUnderlayPixelM))) {}

  void lay_over(const FreeData& data) {
    free_photo_ = reader_of(data.imagery(), true);
    free_dem_ = dem_ ? nullptr : reader_of(data.elevations(), false);  // two datums would make a cliff
    credit_ = data.credit();
  }

  [[nodiscard]] const MapGrid& grid() const override { return grid_; }
  [[nodiscard]] std::string credit() const override { return credit_; }
  [[nodiscard]] int damaged_tiles() const override {
    int count = 0;
    for (const auto* reader : {photo_.get(), dem_.get(), free_photo_.get(), free_dem_.get()})
      count += reader != nullptr ? reader->damaged_tiles() : 0;
    return count;
  }

  [[nodiscard]] Tile load(const TileId& id) override {
    const bool is_height = id.layer == kElevationLayer;
    cv::Mat1f values = read(is_height ? dem_ : photo_, id);
    if (grid_.pixel_m(id.layer) >= kFinestUnderlaidPixelM)
      values = laid_over(values, read(is_height ? free_dem_ : free_photo_, id));
    if (values.empty() || std::all_of(values.begin(), values.end(), [](float value) { return std::isnan(value); }))
      return {};
    if (is_height) return elevation_tile({values[0], values.total()});
    Tile tile(kTilePixels);
    std::transform(values.begin(), values.end(), tile.begin(), [](float grey) {
      return std::isnan(grey) ? 0 : static_cast<int>(std::clamp(grey + 0.5F, 1.0F, 255.0F));
    });
    return tile;
  }

 private:
  static std::unique_ptr<TileReader> reader_of(const std::filesystem::path& file, bool is_photo) {
    return file.empty() ? nullptr : std::make_unique<TileReader>(file, is_photo);
  }
  [[nodiscard]] cv::Mat1f read(const std::unique_ptr<TileReader>& reader, const TileId& id) const {
    return reader ? reader->read(grid_, id) : cv::Mat1f();
  }
  /// A gap is left between the two, or their seam would be the strongest edge.
  static cv::Mat1f laid_over(const cv::Mat1f& upper, cv::Mat1f lower) {
    if (upper.empty() || lower.empty()) return upper.empty() ? lower : upper;
    cv::Mat1b is_covered;
    cv::dilate(upper > -HUGE_VAL, is_covered, {});
    upper.copyTo(lower, is_covered);
    return lower;
  }

  std::unique_ptr<TileReader> photo_;
  std::unique_ptr<TileReader> dem_;
  MapGrid grid_;
  std::unique_ptr<TileReader> free_photo_;
  std::unique_ptr<TileReader> free_dem_;
  std::string credit_;
};

}  // namespace

std::unique_ptr<TileSource> orthophoto_tiles(const std::filesystem::path& orthophoto, const std::filesystem::path& dem,
                                             double least_pixel_m) {
  if (orthophoto.empty()) throw InputError("the orthophoto's name is empty; give a file");
  return std::make_unique<RasterTiles>(orthophoto, dem, least_pixel_m);
}

std::unique_ptr<TileSource> tiles_over(const FreeData& data, const std::filesystem::path& orthophoto,
                                       const std::filesystem::path& dem, const Geodetic& middle, double least_pixel_m) {
  auto tiles = std::make_unique<RasterTiles>(orthophoto, dem, least_pixel_m, middle);
  tiles->lay_over(data);
  return tiles;
}

bool is_godwit_map(const std::filesystem::path& file) {
  std::error_code unreadable;
  return !is_url(file) && !is_directory(file, unreadable) && !is_inside_archive(file) && is_map_file(file);
}

std::shared_ptr<const TiledMap> open_any_map(const std::filesystem::path& file, const std::filesystem::path& dem) {
  if (!is_godwit_map(file)) return std::make_shared<TiledMap>(orthophoto_tiles(file, dem));
  if (!dem.empty()) throw InputError(file, "holds its own elevations; give --dem to 'godwit map' instead");
  return std::make_shared<TiledMap>(map_file_tiles(file));
}

}  // namespace godwit
