#pragma once

#include "tight/sources/map/ground_fixes.hpp"
#include "tight/sources/trail/trail_layer.hpp"

namespace godwit::tight {

struct TrailFixesOptions {
  /// The camera and the season are the same, so small blocks match, and a strip of overlap will do.
  GroundFixesOptions fixes{.search{.matcher{.block_share = 0.125, .fewest_blocks = 6, .least_agreeing_share = 0.3}}};

  /// In a piece's diagonals: how far the aircraft must have flown since. Until then the odometry holds that ground.
  double left_behind = 1.3;
  /// A piece serves from within this factor of its height,
  double height_factor = 2.6;
  /// and if its middle is within this share of both shorter sides together.
  double overlap_reach = 0.45;
  /// A piece whose position had more than this times the present variance has nothing to give.
  double worst_variance_factor = 1.3;
  /// Beside its survey, a piece has these errors of its own: a receiver's wander, and a share of its variance, as the
  /// filter does not keep all of that error.
  double least_sigma_m = 1;
  double unshared_part = 0.02;
  /// Times the accelerometer's random walk. Its bias also moves as it warms, which is no news of an older piece.
  double warming_factor = 3;
  /// Squared sigmas. GNSS is given up only for a fix that is far outside the gate.
  double false_gnss_chi2 = 36;
};

/// Fixes from the flight's own trail. While GNSS is believed they only check it.
class TrailFixes final : public GroundFixes {
 public:
  TrailFixes(const Setup& setup, GroundSight& sight, TrailLayer& layer, const TrailFixesOptions& options = {});

 private:
  /// The pieces of one run that a try is made against.
  struct Shown final : Map {
    [[nodiscard]] double pixel_m() const override { return finest_m; }
    void draw(const GroundWindow& window, int first_row, std::span<std::uint8_t> rows) const override {
      blender.draw(pictures, window, first_row, rows);
    }

    std::vector<GroundPicture> pictures;
    std::vector<int> slots;
    double finest_m = 0;
    mutable PictureBlender blender;  // only this source draws it
  };

  [[nodiscard]] const Map* imagery() const override { return &shown_; }
  [[nodiscard]] std::optional<Target> aim(const GroundWindow& window, bool is_wide, const Context& context) override;
  [[nodiscard]] std::optional<Claim> claim_of(const MapFix& fix, const Msckf& filter) const override;
  void on_used(Context& context) override { layer_.note_fix(context.now()); }
  [[nodiscard]] Verdict judge_against_gnss(const FixUpdate& update, bool fits, Context& context) override;
  void on_fix(const MapFix& fix, Context& context) override;

  [[nodiscard]] bool serves(int slot, const GroundWindow& window) const;
  /// Which of the shown pieces counts most at a place. Empty if that one is gone.
  [[nodiscard]] std::optional<int> slot_at(const Eigen::Vector3d& place_e) const;

  TrailFixesOptions options_;
  TrailLayer& layer_;
  double accel_random_walk_;
  const SurveyedTrail* kept_ = nullptr;
  Shown shown_;
  Time shown_at_{};
  std::uint32_t run_ = SurveyedTrail::kAnchored;       // the shown one
  std::uint32_t lead_run_ = SurveyedTrail::kAnchored;  // that of the last fix
  Time agreed_at_ = Time::min();                       // when GNSS was last seen to be true
};

}  // namespace godwit::tight
