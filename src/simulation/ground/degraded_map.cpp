#include "simulation/ground/degraded_map.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>

#include "maps/rasters/raster_tiles.hpp"
#include "simulation/ground/ground.hpp"
#include "simulation/ground/noise.hpp"
#include "simulation/random.hpp"

namespace godwit {
namespace {

class DegradedTiles final : public TileSource {
 public:
  DegradedTiles(const Scenario& scenario, std::uint32_t seed)
      : ground_alt_m_(scenario.site.ground_alt_m),
        site_(site_frame_of(scenario.site)),
        grid_({radians(scenario.site.lat_deg), radians(scenario.site.lon_deg)}, scenario.map.pixel_m),
        texture_(make_earlier_ground_texture(scenario, seed)) {
    Random random(seed, "map");
    key_ = random.bits();
    const double bearing_rad = 2 * kPi * random.uniform();
    offset_m_ = scenario.map.offset_m * Eigen::Vector2d(std::cos(bearing_rad), std::sin(bearing_rad));
    gamma_ = static_cast<float>(random.uniform() < 0.5 ? 0.6 : 1.6);
  }

  [[nodiscard]] const MapGrid& grid() const override { return grid_; }

  [[nodiscard]] Tile load(const TileId& id) override {
    if (id.layer == kElevationLayer) return {};
    const auto plan_m_at = [&](double column, double row) -> Eigen::Vector2d {
      Geodetic place = grid_.place_of(id, {column, row});
      place.alt_m = ground_alt_m_;
      return site_.pose_of(place, Eigen::Matrix3d::Identity()).t.head<2>() - offset_m_;
    };
    constexpr double kMiddle = kTileStepPx / 2.0;
    const Eigen::Vector2d middle_m = plan_m_at(kMiddle, kMiddle);
    Eigen::Matrix2d step_m;
    step_m << plan_m_at(kTileStepPx, kMiddle) - plan_m_at(0, kMiddle),
        plan_m_at(kMiddle, kTileStepPx) - plan_m_at(kMiddle, 0);
    step_m /= kTileStepPx;

    const double texel_m = grid_.pixel_m(id.layer);
    const int reach = static_cast<int>(kMiddle * step_m.cwiseAbs().rowwise().sum().maxCoeff() / texel_m) + 3;
    const TexelGrid patch{texel_m * ((middle_m / texel_m).array().round() - reach), texel_m, 2 * reach + 1};
    cv::Mat1f grey(patch.size, patch.size);
    texture_->paint(patch, {grey[0], grey.total()});
    relight(patch, grey);

    Eigen::Matrix<double, 2, 3, Eigen::RowMajor> to_texel;
    to_texel << step_m / texel_m, (middle_m - patch.first_texel_m - kMiddle * step_m.rowwise().sum()) / texel_m;
    cv::warpAffine(grey.clone(), grey, cv::Mat1d(2, 3, to_texel.data()), {kTileSidePx, kTileSidePx},
                   cv::INTER_LINEAR | cv::WARP_INVERSE_MAP);
    Tile tile(kTilePixels);
    std::transform(grey.begin(), grey.end(), tile.begin(),
                   [](float value) { return static_cast<int>(std::clamp(value, 1.0F, 255.0F)); });
    return tile;
  }

 private:
  /// Another sensor's response and noise, under the shade of hills and thin cloud.
  void relight(const TexelGrid& patch, cv::Mat1f& grey) const {
    std::vector<float> light(grey.total(), 1);
    add_noise(key_, {{900, 0.12}, {220, 0.07}, {patch.texel_m * 1.3, 0.025}}, patch, light);
    for (std::size_t i = 0; i < light.size(); ++i) {
      grey[0][i] = 25 + 190 * light[i] * std::pow(std::max(grey[0][i], 0.0F) / 255, gamma_);
    }
  }

  double ground_alt_m_;
  SiteFrame site_;
  MapGrid grid_;
  std::unique_ptr<Texture> texture_;
  std::uint64_t key_ = 0;
  Eigen::Vector2d offset_m_;
  float gamma_ = 1;
};

}  // namespace

std::shared_ptr<const Map> make_scenario_map(const Scenario& scenario, std::uint32_t seed) {
  const MapSettings& map = scenario.map;
  std::error_code unreadable;
  if (map.file.empty() ? map.of_ground
                       : std::filesystem::equivalent(map.file, scenario.ground.orthophoto, unreadable)) {
    return std::make_shared<TiledMap>(std::make_unique<DegradedTiles>(scenario, seed));
  }
  return map.file.empty() ? nullptr : open_any_map(map.file, {});
}

}  // namespace godwit
