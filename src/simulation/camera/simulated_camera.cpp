#include "simulation/camera/simulated_camera.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/ground/ground.hpp"
#include "simulation/ground/noise.hpp"
#include "simulation/random.hpp"

namespace godwit {
namespace {

constexpr std::size_t kNoiseValues = 1 << 15;
constexpr double kExposureWanderS = 12;

// A real elevation model is rougher than the procedural hills, and needs a finer mesh.
int cell_px_for(const Scenario& scenario) { return scenario.ground.dem.empty() ? kLargestCellPx : kSmallestCellPx; }

Eigen::Vector2d draw_drift_mps(const CoverSettings& settings, Random& random) {
  const double bearing_rad = 2 * kPi * random.uniform();
  return settings.drift_mps * Eigen::Vector2d(std::cos(bearing_rad), std::sin(bearing_rad));
}

}  // namespace

SimulatedCamera::SimulatedCamera(const Scenario& scenario, std::uint32_t seed, const CameraCalibration& mount,
                                 Terrain& terrain)
    : settings_(scenario.camera),
      faults_(scenario.faults),
      lens_(mount.lens),
      mounted_(scenario.rig, seed, mount),
      terrain_(&terrain),
      mesh_(lens_, cell_px_for(scenario)),
      ground_(make_ground_texture(scenario, seed), settings_.blur_px),
      exposure_key_(Random(seed, "exposure").bits()),
      exposure_(lens_),
      frame_(lens_) {
  Random noise(seed, "pixel noise");
  exposure_.noise.resize(kNoiseValues);
  for (std::int16_t& value : exposure_.noise) {
    value = static_cast<std::int16_t>(std::lround(kNoiseSteps * (0.5 + noise.normal(settings_.noise_grey))));
  }
  if (PictureFlaws::is_wanted(scenario.rig)) {
    flaws_.emplace(scenario, seed, lens_, terrain);
    noise_ = exposure_;
    std::ranges::fill(exposure_.noise, kNoiseSteps / 2);
  }

  if (const CoverSettings& water = scenario.water; water.cover > 0) {
    Random random(seed, "water");
    water_ = Cover{water.during, draw_drift_mps(water, random),
                   Renderer(make_cover_mask(random.bits(), water.cover, 1800, 0.01), settings_.blur_px),
                   Renderer(make_ripples(random.bits()), settings_.blur_px)};
  }
  if (const CoverSettings& cloud = scenario.cloud; cloud.cover > 0) {
    Random random(seed, "cloud");
    cloud_ = Cover{cloud.during, draw_drift_mps(cloud, random),
                   Renderer(make_cover_mask(random.bits(), cloud.cover, 350, 0.6), settings_.blur_px),
                   Renderer(make_cloud_tops(random.bits()), settings_.blur_px)};
    cloud_deck_.emplace(
        site_frame_of(scenario.site), 500,
        [alt_m = scenario.site.ground_alt_m + cloud.height_m](const Eigen::Vector2d&) { return alt_m; });
    cloud_mesh_.emplace(lens_, mesh_.cell_px());
  }
}

ImageSample SimulatedCamera::expose(Time time, const BodyPath& body) {
  const double time_s = to_seconds(time);
  const std::vector<Pose> T_s_c =
      mounted_.poses_of_rows(time, body, mesh_.pixel_row_of(0), mesh_.cell_px(), mesh_.node_rows());
  set_exposure(time_s);
  exposure_.noise_key = subkey(exposure_key_, time.count());
  if (faults_.blank_frames.holds(time_s)) {
    draw_blank();
    if (flaws_) flaws_->clear_shadows();
  } else {
    mesh_.project(T_s_c, *terrain_);
    ground_.draw(mesh_, Eigen::Vector2d::Zero(), exposure_, frame_);
    if (flaws_) flaws_->draw_over_ground(T_s_c, mesh_, time_s, exposure_, frame_);
    if (water_ && water_->during.holds(time_s)) draw_cover(*water_, mesh_, false, time_s);
    if (cloud_ && cloud_deck_ && cloud_mesh_ && cloud_->during.holds(time_s) &&
        cloud_deck_->sample(T_s_c[0].t.head<2>()).z_m > T_s_c[0].t.z() + 1) {
      cloud_mesh_->project(T_s_c, *cloud_deck_);
      draw_cover(*cloud_, *cloud_mesh_, true, time_s);
    }
  }
  if (flaws_ && noise_) {
    noise_->noise_key = exposure_.noise_key;
    flaws_->finish(*noise_, frame_);
  }
  return {time, frame_.pixels.data(), lens_.width_px, lens_.height_px, frame_.stride};
}

void SimulatedCamera::set_exposure(double time_s) {
  const double wander = noise_at(exposure_key_, {{kExposureWanderS, settings_.exposure_drift}}, {time_s, 0.5});
  const double gain = std::min<double>(std::exp(wander), kLargestGain);
  // Vignetting is set for the default lens, and scales with the image so that a wider lens's corners stay lit.
  const double reach_px = 1.746 * std::hypot(lens_.cx_px, lens_.cy_px);
  const auto loss = [&](std::size_t pixel, double centre_px) {
    return settings_.vignetting * square((static_cast<double>(pixel) - centre_px) / reach_px);
  };
  for (std::size_t i = 0; i < exposure_.column_gain.size(); ++i) {
    exposure_.column_gain[i] = static_cast<float>(gain * (1 - loss(i, lens_.cx_px)));
  }
  for (std::size_t i = 0; i < exposure_.row_gain.size(); ++i) {
    exposure_.row_gain[i] = static_cast<float>(-gain * loss(i, lens_.cy_px));
  }
}

// Ground and cover are drawn with the same noise, so the blend has as much as either.
void SimulatedCamera::draw_cover(Cover& cover, const ViewMesh& mesh, bool mask_drifts, double time_s) {
  const Eigen::Vector2d drift_m = cover.drift_mps * time_s;
  Canvas mask(lens_);
  Canvas surface(lens_);
  cover.mask.draw(mesh, mask_drifts ? drift_m : Eigen::Vector2d::Zero(), Exposure(lens_), mask);
  cover.surface.draw(mesh, drift_m, exposure_, surface);
  std::uint8_t* pixels = frame_.pixels.data();
  for (std::size_t i = 0; i < mask.pixels.size(); ++i) {
    const int share = mask.pixels[i];
    pixels[i] = static_cast<std::uint16_t>(pixels[i] * (255 - share) + surface.pixels[i] * share + 127) / 255;
  }
}

void SimulatedCamera::draw_blank() {
  for (int row = 0; row < lens_.height_px; ++row) {
    const std::size_t first = subkey(exposure_.noise_key, row) % kNoiseValues;
    for (int column = 0; column < lens_.width_px; ++column) {
      const double grey = faults_.blank_grey * (exposure_.column_gain[column] + exposure_.row_gain[row]) +
                          1.0 * exposure_.noise[(first + column) % kNoiseValues] / kNoiseSteps;
      frame_.pixels[row * frame_.stride + column] = static_cast<std::uint8_t>(std::clamp(grey, 0.0, 255.0));
    }
  }
}

}  // namespace godwit
