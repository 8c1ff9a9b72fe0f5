#pragma once

#include "matching/search/strip.hpp"
#include "tight/source.hpp"

namespace godwit::tight {

struct GroundSightOptions {
  StripOptions strip;
  /// After so long without vision, the next piece may not fit the strip.
  double longest_strip_gap_s = 4;
  /// The sigma of a height from vision, as a share of it: beside that of the speed, and before any clone gives a scale.
  double least_height_sigma = 0.01;
  double unscaled_height_sigma = 0.12;
  /// The sigma of the ground's altitude grows by this share of the way flown since it was measured, up to the next.
  double ground_slope = 0.04;
  double most_ground_sigma_m = 100;
  /// Of a height that a fix has measured, as a share of it.
  double fix_height_sigma = 0.005;
  /// For about so long, vision's height is trusted no further than the last fix bore it out.
  double miss_lasts_s = 30;
  /// The sigma of an elevation model's datum, until a fix has shown it.
  double datum_sigma_m = 40;
  /// In heights: the way between the frames that show what never moves in the picture. Then where no height is known.
  double still_spacing = 0.2;
  double usual_height_m = 150;
};

/// A height above the ground, and its sigma as a share of it.
struct RoughHeight {
  double value_m = 0;
  double sigma = 0;
};

/// What is known of the ground in the present frame. Vision measures it while the odometry runs. Otherwise its height
/// is what was last measured, by vision, by a fix, or by standing on it.
class GroundSight {
 public:
  explicit GroundSight(const Setup& setup, const GroundSightOptions& options = {});

  void on_frame(const ImageSample& sample, Context& context);
  void on_tick(const Tick& tick, Context& context);
  void on_event(const Event& event);

  // These serve the frame of on_frame(), and only while its pixels are at hand.
  /// By vision alone. Empty unless it has tracked this frame, and clones have given it a scale.
  [[nodiscard]] std::optional<RoughHeight> measured_height(const Context& context);
  /// The surest that anything tells. `map` may be null.
  [[nodiscard]] std::optional<RoughHeight> height(const Context& context, const Map* map);
  [[nodiscard]] bool has_points() const { return !points_c_.empty(); }
  /// Its points are scaled to that height.
  [[nodiscard]] Viewpoint viewpoint(const Context& context, double height_m);
  /// The ground's altitude by vision alone, under a footprint from that viewpoint. Empty if it has no points.
  [[nodiscard]] std::optional<double> seen_alt_m(const Viewpoint& viewpoint, const GroundWindow& footprint) const;
  void take(const Viewpoint& viewpoint, const GroundWindow& footprint, const Map* elevations, GroundView& view);
  /// Adds this frame to the strip, if that is due and the frame is too small for pixels of that size.
  void extend_strip(const Context& context, double map_pixel_m);
  /// False if there is none, or it is too short.
  [[nodiscard]] bool take_strip(const Viewpoint& viewpoint, const Context& context, double map_pixel_m,
                                GroundView& view);
  [[nodiscard]] Strip& strip() { return strip_; }

  /// A fix has measured the ground's altitude, with imagery whose scale has that sigma. The elevation is a model's.
  void note_fix(double alt_m, double height_sigma, std::optional<double> seen_alt_m, std::optional<double> elevation_m,
                const Context& context);
  [[nodiscard]] double flown_m() const { return flown_m_; }

 private:
  void find_points(const Context& context);
  void note_ground(double alt_m, double sigma_m);
  [[nodiscard]] double ground_sigma_m() const;
  const Pyramid& pyramid();
  /// Where the present frame was taken, on the strip's plan.
  [[nodiscard]] Eigen::Vector2d camera_ne(const Context& context) const;

  GroundSightOptions options_;
  Pyramid pyramid_;
  StillMask still_;
  Strip strip_;
  GroundView piece_;
  Eigen::Vector2d travelled_ne_ = Eigen::Vector2d::Zero();  // the integral of the velocity, up to the last tick
  Eigen::Vector2d velocity_ne_ = Eigen::Vector2d::Zero();
  Time started_at_;
  Time ticked_at_;
  Geodetic ticked_place_;
  bool has_jumped_ = false;
  double unseen_s_ = 0;
  double flown_m_ = 0;
  double next_still_m_ = 0;
  std::optional<double> ground_alt_m_;
  double ground_seen_at_m_ = 0;
  double ground_sigma_m_ = 0;      // then
  double vision_miss_ = 0;         // of its height at the last fix, as a share
  std::optional<double> datum_m_;  // altitude less elevation

  ImageSample frame_;
  bool is_built_ = false;
  bool has_sought_points_ = false;
  std::vector<Eigen::Vector3d> points_c_;
  bool is_scaled_ = false;
  RoughHeight seen_;
  double points_height_m_ = 0;
};

}  // namespace godwit::tight
