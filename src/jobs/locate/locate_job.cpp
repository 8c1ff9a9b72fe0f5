#include "jobs/locate/locate_job.hpp"

#include <fmt/format.h>

#include "files/config_node.hpp"
#include "files/limits.hpp"
#include "files/outputs.hpp"
#include "files/text.hpp"
#include "logs/calibration_file.hpp"
#include "logs/video/image_file.hpp"
#include "maps/rasters/raster_tiles.hpp"

namespace godwit {
namespace {

Lens lens_for(const LocateOptions& options, const Frame& photo) {
  constexpr double kUsualFocalPerSide = 0.7;
  const double focal_px = options.focal_px.value_or(kUsualFocalPerSide * std::max(photo.width_px, photo.height_px));
  Lens lens{
      photo.width_px, photo.height_px, focal_px, focal_px, (photo.width_px - 1) / 2.0, (photo.height_px - 1) / 2.0};
  if (options.camera.empty()) return lens;
  if (const ConfigNode plain = ConfigNode::load(options.camera); plain.is_map() && plain.find("fx") != nullptr) {
    const auto side = [&](std::string_view key) {
      return static_cast<int>(plain.at(key).as_integer(1, kMaxImageSidePx));
    };
    lens = {side("width"),
            side("height"),
            plain.at("fx").as_double(1, 1e6),
            plain.at("fy").as_double(1, 1e6),
            plain.at("cx").as_double(0, kMaxImageSidePx),
            plain.at("cy").as_double(0, kMaxImageSidePx)};
  } else {
    Notes of_the_mount;
    lens = read_camera_calibration(options.camera, {}, of_the_mount).lens;
  }
  if (lens.width_px != photo.width_px || lens.height_px != photo.height_px) {
    throw InputError(
        options.camera,
        fmt::format("is for {} by {} pixels, and the photograph has {} by {}; give a calibration for this size",
                    lens.width_px, lens.height_px, photo.width_px, photo.height_px));
  }
  return lens;
}

std::string placement_json(const Placement& at) {
  const Eigen::Matrix3d& R_w_c = at.T_w_c.R;
  return fmt::format(
      "{{\n  \"version\": 1,\n  \"placed\": true,\n  \"lat_deg\": {:.8f},\n  \"lon_deg\": {:.8f},\n  \"height_m\": "
      "{:.1f},\n"
      "  \"heading_deg\": {:.1f},\n  \"tilt_deg\": {:.1f},\n  \"agreeing_blocks\": {},\n  \"tried_blocks\": {}\n}}\n",
      degrees(at.camera.lat_rad), degrees(at.camera.lon_rad), at.camera.alt_m,
      std::fmod(270 + degrees(std::atan2(R_w_c(1, 0), R_w_c(0, 0))), 360),
      degrees(std::acos(std::min(R_w_c(2, 2), 1.0))), at.agreeing_blocks, at.tried_blocks);
}

}  // namespace

std::optional<Placement> locate(const LocateOptions& options) {
  constexpr int kSmallestSidePx = 128;
  Frame frame;
  if (!ImageDecoder().decode(options.photo, frame)) {
    throw InputError(options.photo, "is missing, damaged or no image; give a JPEG, PNG or TIFF file");
  }
  if (std::min(frame.width_px, frame.height_px) < kSmallestSidePx) {
    throw InputError(options.photo, "is too small to match; give at least 128 pixels a side");
  }
  const Lens lens = lens_for(options, frame);
  const std::shared_ptr<const Map> map = open_any_map(options.map, options.dem);
  Outputs outputs(options.out, {"location.json", "overlay.png"},
                  {options.photo, options.map, options.dem, options.camera});

  const ImageView photo{frame.pixels.data(), frame.width_px, frame.height_px, frame.width_px};
  std::optional<Placement> placement = locate_photo(photo, lens, *map, options.rough);
  if (placement) {
    GroundWindow window;
    const GroundImage image = draw_overlay(photo, lens, *map, *placement, window);
    outputs.write("overlay.png", encode_png({{}, image.data(), window.width, window.height, window.width}));
  } else {
    outputs.remove("overlay.png");  // that of an earlier run would mislead
  }
  outputs.write("location.json",
                placement ? placement_json(*placement) : "{\n  \"version\": 1,\n  \"placed\": false\n}\n");
  outputs.commit();
  return placement;
}

}  // namespace godwit
