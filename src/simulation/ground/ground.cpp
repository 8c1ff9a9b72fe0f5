#include "simulation/ground/ground.hpp"

#include <algorithm>
#include <cmath>

#include "files/input_error.hpp"
#include "maps/rasters/raster.hpp"
#include "simulation/camera/flaw_kernels.hpp"
#include "simulation/ground/noise.hpp"
#include "simulation/ground/parcels.hpp"
#include "simulation/ground/procedural_land.hpp"
#include "simulation/random.hpp"

namespace godwit {
namespace {

constexpr double kProceduralPostM = 100;
constexpr double kElevationPostM = 40;

std::uint64_t ground_key(std::uint32_t seed) { return Random(seed, "ground").bits(); }

class DrapedPhoto final : public Texture {
 public:
  explicit DrapedPhoto(const Scenario& scenario)
      : site_(scenario.site), frame_(site_frame_of(site_)), photo_(load_orthophoto(scenario.ground.orthophoto)) {}

  // Over one patch, any map projection is affine to about a centimetre.
  void paint(const TexelGrid& patch, std::span<float> grey) override {
    const Eigen::Vector2d first_px = pixel_of(patch.at(0, 0));
    const Eigen::Vector2d across_px = (pixel_of(patch.at(patch.size, 0)) - first_px) / patch.size;
    const Eigen::Vector2d down_px = (pixel_of(patch.at(0, patch.size)) - first_px) / patch.size;
    // A level's own smoothing is then about as wide as a texel.
    const double finer_by = std::min(across_px.norm(), down_px.norm());
    const int level = std::clamp(static_cast<int>(std::floor(std::log2(finer_by) - 0.4)), 0,
                                 static_cast<int>(photo_.raster().levels.size()) - 1);
    for (int row = 0; row < patch.size; ++row) {
      for (int column = 0; column < patch.size; ++column) {
        const Eigen::Vector2d pixel = first_px + column * across_px + row * down_px;
        grey[row * patch.size + column] = photo_.raster().sample(level, pixel.x(), pixel.y());
      }
    }
  }

 private:
  [[nodiscard]] Eigen::Vector2d pixel_of(const Eigen::Vector2d& plan_m) const {
    return Eigen::Vector2d(photo_.pixel_of(frame_.geodetic_of(frame_.point_at(plan_m, site_.ground_alt_m))).data());
  }

  Site site_;
  SiteFrame frame_;
  RasterLocator photo_;
};

class PaintedBy final : public Texture {
 public:
  explicit PaintedBy(std::function<void(const TexelGrid&, std::span<float>)> painter) : painter_(std::move(painter)) {}
  void paint(const TexelGrid& patch, std::span<float> grey) override { painter_(patch, grey); }

 private:
  std::function<void(const TexelGrid&, std::span<float>)> painter_;
};

}  // namespace

Scenario placed_on_its_ground(Scenario scenario) {
  const GroundSettings& ground = scenario.ground;
  Site& site = scenario.site;
  if (!ground.orthophoto.empty()) {
    const Geodetic centre = load_orthophoto(ground.orthophoto)->centre;
    site.lat_deg = degrees(centre.lat_rad);
    site.lon_deg = degrees(centre.lon_rad);
  }
  if (!ground.dem.empty()) {
    const RasterLocator dem(load_elevation(ground.dem));
    const auto [column, row] = dem.pixel_of({radians(site.lat_deg), radians(site.lon_deg), 0});
    const cv::Mat& values = dem.raster().levels.front();
    if (column < -1 || row < -1 || column > values.cols || row > values.rows) {
      throw InputError(ground.dem, "does not cover the start of the flight; give one for the orthophoto's area");
    }
    site.ground_alt_m = dem.raster().centre.alt_m;
  }
  return scenario;
}

SiteFrame site_frame_of(const Site& site) {
  return SiteFrame({radians(site.lat_deg), radians(site.lon_deg), site.ground_alt_m});
}

Terrain make_terrain(const Scenario& scenario, std::uint32_t seed, double rise_bearing_rad) {
  const SiteFrame frame = site_frame_of(scenario.site);
  const double mean_alt_m = scenario.site.ground_alt_m;
  if (!scenario.ground.dem.empty()) {
    return {
        frame, kElevationPostM,
        [frame, mean_alt_m, dem = RasterLocator(load_elevation(scenario.ground.dem))](const Eigen::Vector2d& plan_m) {
          const auto [column, row] = dem.pixel_of(frame.geodetic_of(frame.point_at(plan_m, mean_alt_m)));
          return dem.raster().sample(0, column, row);
        }};
  }
  const Eigen::Vector2d uphill(std::cos(rise_bearing_rad), std::sin(rise_bearing_rad));
  return {frame, kProceduralPostM,
          [uphill, mean_alt_m, ground = scenario.ground, key = ground_key(seed)](const Eigen::Vector2d& plan_m) {
            return mean_alt_m + ground.relief * procedural_relief_m(ground.land, key, plan_m) +
                   ground.rise_m * std::clamp(uphill.dot(plan_m) / ground.rise_over_m, 0.0, 1.0);
          }};
}

std::unique_ptr<Texture> make_ground_texture(const Scenario& scenario, std::uint32_t seed) {
  if (!scenario.ground.orthophoto.empty()) return std::make_unique<DrapedPhoto>(scenario);
  return std::make_unique<ProceduralLand>(style_of(scenario.ground.land), ground_key(seed));
}

std::unique_ptr<Texture> make_earlier_ground_texture(const Scenario& scenario, std::uint32_t seed) {
  LandStyle style = style_of(scenario.ground.land);
  style.changed_share = 1.0F / 3;
  style.sunward_m = {1.5, -4.6};
  const std::uint64_t key = ground_key(seed);
  if (scenario.ground.orthophoto.empty()) return std::make_unique<ProceduralLand>(style, key);

  // A photo does not say where its fields are, so made-up ones are painted over it.
  style.parcel_contrast = 1;
  return std::make_unique<PaintedBy>(
      [style, key, photo = std::make_shared<DrapedPhoto>(scenario)](const TexelGrid& patch, std::span<float> grey) {
        photo->paint(patch, grey);
        ParcelMap fields(key, style, patch.at(patch.size / 2.0, patch.size / 2.0), 0.85 * patch.size * patch.texel_m);
        for (int row = 0, i = 0; row < patch.size; ++row) {
          for (int column = 0; column < patch.size; ++column, ++i) {
            const Parcel& field = *fields.plot_at(patch.at(column, row)).parcel;
            if (field.has_changed) grey[i] = 0.8F * field.grey + 0.2F * grey[i];
          }
        }
      });
}

std::unique_ptr<Texture> make_cover_mask(std::uint64_t key, double cover, double blob_m, double edge) {
  // The logistic approximation of the normal quantile. Full cover gives infinity, which hides everything.
  const auto margin = static_cast<float>(std::log(cover / (1 - cover)) / 1.7);
  return std::make_unique<PaintedBy>([=](const TexelGrid& patch, std::span<float> grey) {
    std::ranges::fill(grey, margin);
    add_noise(key, {{blob_m, 0.9}, {blob_m / 3.1, 0.38}, {blob_m / 9.7, 0.17}, {blob_m / 29, 0.07}}, patch, grey);
    for (float& value : grey) value = 255 * std::clamp(0.5F + value / static_cast<float>(edge), 0.0F, 1.0F);
  });
}

std::unique_ptr<Texture> make_crowns(std::uint64_t key) {
  return std::make_unique<PaintedBy>(
      [key, cover = std::vector<float>()](const TexelGrid& patch, std::span<float> grey) mutable {
        cover.assign(grey.size(), -0.43F);
        add_noise(key, {{160, 0.6}, {40, 0.45}, {7, 0.6}, {1.5, 0.2}}, patch, cover);
        std::ranges::fill(grey, 75);
        add_noise(scramble(key), {{9, 8}, {3, 9}, {1, 8}, {0.35, 7}}, patch, grey);
        const auto sharpness = static_cast<float>(std::max(5 / patch.texel_m, 2.0));
        for (std::size_t i = 0; i < grey.size(); ++i) {
          grey[i] = std::max(grey[i], 1.5F * kDarkestCrownGrey) * std::clamp(0.5F + sharpness * cover[i], 0.0F, 1.0F);
        }
      });
}

std::unique_ptr<Texture> make_ripples(std::uint64_t key) {
  return std::make_unique<PaintedBy>([key](const TexelGrid& patch, std::span<float> grey) {
    std::ranges::fill(grey, 68);
    add_noise(key, {{90, 3}, {13, 4}, {4.7, 7}, {1.7, 7}, {0.6, 7}, {0.2, 6}}, patch, grey);
  });
}

std::unique_ptr<Texture> make_cloud_tops(std::uint64_t key) {
  return std::make_unique<PaintedBy>([key](const TexelGrid& patch, std::span<float> grey) {
    std::ranges::fill(grey, 205);
    add_noise(key, {{140, 10}, {45, 8}, {15, 5}, {5, 2.5}}, patch, grey);
  });
}

}  // namespace godwit
