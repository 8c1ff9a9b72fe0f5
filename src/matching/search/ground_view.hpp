#pragma once

#include "image/still_mask.hpp"
#include "matching/ground_picture.hpp"
#include "matching/rectification.hpp"

namespace godwit {

struct GroundViewOptions {
  /// With fewer points of known depth, the ground's height and slope are a guess.
  std::size_t fewest_points = 12;
  /// The cosine from straight down, and the view's side in heights. Further out, relief and the lens blur the match.
  double least_steepness = 0.75;
  double widest_view = 1.6;
  /// The same for the steep half of a picture that looks aside. It is all that a forward camera has.
  double least_half_steepness = 0.5;
};

/// They set what a view holds, which must be the same for every use of one.
inline constexpr GroundViewOptions kGroundView;

/// How a frame was taken, as far as that is known.
struct Viewpoint {
  const CameraModel& camera;  // of the working image
  CameraMotion motion;
  Pose T_e_c;
  double height_m = 0;                        // above the ground
  std::span<const Eigen::Vector3d> points_c;  // on the ground; there may be none
};

/// Where a view may truly lie: the ground below its camera, and by how much its heading and its height were wrong.
struct ViewGuess {
  Geodetic nadir;
  double turn_rad = 0;  // from north to east
  double scale = 1;
};

/// A frame, or a strip of frames, laid flat on the ground.
class GroundView {
 public:
  static constexpr int kLongestSidePx = 256;
  /// A strip's sides are multiples of this, and its parts are weighed in squares of it.
  static constexpr int kStripBlockPx = 32;
  static constexpr int kMostBytes = GroundPicture::bytes_for(kLongestSidePx, kLongestSidePx);

  /// The longer side of a view that could have so many pixels. Zero if they are too few.
  [[nodiscard]] static int side_px(double pixels);
  /// Empty if the camera looks too far aside, or its view would cover too few pixels of `finest_m`.
  [[nodiscard]] static std::optional<GroundWindow> footprint(const Viewpoint& viewpoint, double finest_m = 0);

  GroundView() { image_.reserve(kMostBytes); }

  /// `elevations` and `still` may be null.
  void take(const Pyramid& frame, const Viewpoint& viewpoint, const GroundWindow& footprint, const Map* elevations,
            const StillMask* still);

  /// Joins pictures into a strip, as seen from a camera that is now there.
  void join(std::span<const GroundPicture> pictures, const GroundWindow& window, const Pose& T_e_c);

  [[nodiscard]] bool is_strip() const { return is_strip_; }
  /// Its longer side over that of a frame which shows as much ground. A search needs steps that are so much finer.
  [[nodiscard]] double elongation() const { return elongation_; }
  /// Where the viewpoint put it.
  [[nodiscard]] const GroundWindow& window() const { return relief_.window(); }
  [[nodiscard]] GroundPicture picture() const { return {window(), image_.data()}; }
  [[nodiscard]] double height_m() const { return -T_w_c_.t.z(); }
  [[nodiscard]] bool uses_elevations() const { return relief_.uses_elevations(); }
  /// The ground that a pixel shows.
  [[nodiscard]] Eigen::Vector3d point_c(const Eigen::Vector2d& pixel) const {
    return T_w_c_.to_local(relief_.point_w(pixel));
  }

  [[nodiscard]] GroundWindow window_if(const ViewGuess& guess) const;
  /// The guess that puts the window's centre at a place.
  [[nodiscard]] ViewGuess centred_at(const Geodetic& centre, double turn_rad = 0, double scale = 1) const;

 private:
  [[nodiscard]] Eigen::Vector3d to_nadir_n(double turn_rad, double scale) const;

  Pose T_w_c_;
  Relief relief_;
  GroundImage image_;
  PictureBlender blender_;
  bool is_strip_ = false;
  double elongation_ = 1;
  std::vector<Eigen::Vector3d> points_w_;
};

}  // namespace godwit
