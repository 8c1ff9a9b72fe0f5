#include "logs/checks/found_camera.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/geometry/camera_model.hpp"
#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

class MirroredFootage final : public Footage {
 public:
  explicit MirroredFootage(std::unique_ptr<Footage> footage) : footage_(std::move(footage)) {}

  [[nodiscard]] std::string origin() const override { return footage_->origin(); }
  [[nodiscard]] bool has_own_clock() const override { return footage_->has_own_clock(); }
  void for_each_stamp(const std::function<void(Time)>& visit) const override { footage_->for_each_stamp(visit); }
  [[nodiscard]] std::unique_ptr<FrameStream> read(Notes& notes) const override {
    return std::make_unique<Stream>(footage_->read(notes));
  }

 private:
  class Stream final : public FrameStream {
   public:
    explicit Stream(std::unique_ptr<FrameStream> frames) : frames_(std::move(frames)) {}
    [[nodiscard]] bool read(Frame& frame) override {
      if (!frames_->read(frame)) return false;
      mirror(frame);
      return true;
    }

   private:
    std::unique_ptr<FrameStream> frames_;
  };

  std::unique_ptr<Footage> footage_;
};

double apart_deg(const Eigen::Matrix3d& a, const Eigen::Matrix3d& b) {
  return degrees(so3_log(a.transpose() * b).norm());
}

bool has_other_mount(const FoundCamera& found, const CameraCalibration& given) {
  constexpr double kLearnedDeg = 8;
  return apart_deg(found.calibration.R_b_c, given.R_b_c) > kLearnedDeg + 3 * degrees(found.mount_sigma_rad);
}

bool has_other_lens(const FoundCamera& found, const CameraCalibration& given) {
  constexpr double kLearnedShare = 0.15;
  return std::abs(std::log(found.calibration.lens.fx_px / given.lens.fx_px)) > kLearnedShare + 3 * found.focal_sigma;
}

double fov_deg(const Lens& lens) {
  return 2 * degrees(std::atan(std::abs(CameraModel(lens).ray({-0.5, lens.cy_px}).x())));
}

std::string mount_setting(const Eigen::Matrix3d& R) {
  const auto row = [&](int i) { return fmt::format("[{:.4f}, {:.4f}, {:.4f}]", R(i, 0), R(i, 1), R(i, 2)); };
  return fmt::format("camera: {{R_b_c: [{}, {}, {}]}}", row(0), row(1), row(2));
}

}  // namespace

void mirror(Frame& frame) {
  for (auto row = frame.pixels.begin(); row != frame.pixels.end(); row += frame.width_px)
    std::reverse(row, row + frame.width_px);
}

std::unique_ptr<Footage> mirrored(std::unique_ptr<Footage> footage) {
  return std::make_unique<MirroredFootage>(std::move(footage));
}

bool contradicts(const FoundCamera& found, const CameraCalibration& given) {
  return found.is_mirrored || has_other_mount(found, given) || has_other_lens(found, given);
}

std::vector<std::string> take_found_camera(const FoundCamera& found, bool is_unknown, CameraCalibration& camera) {
  std::vector<std::string> news;
  const auto tell = [&](std::string text) { news.push_back(std::move(text)); };
  const auto outcome = [](bool is_kept) { return is_kept ? "is not used, as its sigma is 0" : "is used"; };
  const CameraCalibration& seen = found.calibration;
  if (found.is_mirrored) tell("the picture is mirrored, and is flipped back");
  if (is_unknown) {
    const bool is_shown = found.focal_sigma <= FoundCamera::kShownFocalSigma;
    tell(fmt::format("the flight {} {:.0f} degrees wide, and {}the mount {}",
                     is_shown ? "shows a lens" : "does not show the lens, which is taken as", fov_deg(seen.lens),
                     is_shown ? "" : "shows ", mount_setting(seen.R_b_c)));
  }
  const bool keeps_mount = !is_unknown && (camera.mount_sigma_rad == 0 || !has_other_mount(found, camera));
  if (!is_unknown && has_other_mount(found, camera)) {
    const bool is_transposed = apart_deg(seen.R_b_c, camera.R_b_c.transpose()) < 15;
    tell(fmt::format("the mount is {:.0f} degrees from the given one{}; what the flight shows {}: {}",
                     apart_deg(seen.R_b_c, camera.R_b_c), is_transposed ? ", and likely given transposed" : "",
                     outcome(keeps_mount), mount_setting(seen.R_b_c)));
  }
  const bool keeps_lens = !is_unknown && (camera.focal_sigma == 0 || !has_other_lens(found, camera));
  if (!is_unknown && has_other_lens(found, camera)) {
    tell(fmt::format("the lens is not {:.0f} degrees wide, as given; what the flight shows {}: --fov {:.0f}",
                     fov_deg(camera.lens), outcome(keeps_lens), fov_deg(seen.lens)));
  }
  if (!keeps_mount) {
    camera.R_b_c = seen.R_b_c;
    camera.mount_sigma_rad = seen.mount_sigma_rad;
  }
  if (keeps_lens) return news;
  camera.lens = seen.lens;
  camera.focal_sigma = seen.focal_sigma;
  camera.centre_sigma_px = seen.centre_sigma_px;
  camera.distortion_sigma_px = seen.distortion_sigma_px;
  return news;
}

}  // namespace godwit
