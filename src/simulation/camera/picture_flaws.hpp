#pragma once

#include <algorithm>
#include <optional>

#include "simulation/camera/renderer.hpp"
#include "simulation/random.hpp"

namespace godwit {

/// What the flaws `trees`, `light` and `airframe` do to a picture of the ground.
class PictureFlaws {
 public:
  [[nodiscard]] static bool is_wanted(const RigFlaws& flaws) { return flaws.trees || flaws.light || flaws.airframe; }

  /// The ground must outlive this.
  PictureFlaws(const Scenario& scenario, std::uint32_t seed, const Lens& lens, Terrain& ground);

  /// Lays the crowns over a picture that has no noise yet, and finds where the shadows fall.
  void draw_over_ground(std::span<const Pose> T_s_c, const ViewMesh& ground, double time_s, const Exposure& exposure,
                        Canvas& picture);
  /// For a picture that shows no ground.
  void clear_shadows() { std::ranges::fill(shade_.pixels, 0); }
  /// Adds the shadows that were last found, the airframe, the camera's own gain, and the exposure's noise.
  void finish(const Exposure& noisy, Canvas& picture);

 private:
  struct Crowns {
    Terrain tops;
    ViewMesh mesh;
    Renderer renderer;
    Canvas picture;
  };

  void draw_airframe(Random& random);

  Lens lens_;
  std::optional<Crowns> crowns_;
  std::optional<Renderer> shadows_;
  Eigen::Vector2d shadow_mps_ = Eigen::Vector2d::Zero();
  Exposure plain_;
  Canvas shade_;
  Canvas passed_;    // the share of the ground's light that reaches each pixel, of 255
  Canvas airframe_;  // and the grey that is added to it
  float gain_ = 1;
};

}  // namespace godwit
