#pragma once

#include <algorithm>

#include "tight/integrity/place_doubt.hpp"
#include "tight/sources/gnss/gnss.hpp"
#include "tight/sources/tracks/tracks.hpp"
#include "tight/sources/trail/trail_fixes.hpp"
#include "tight/sources/wind.hpp"

namespace godwit::tight {

struct VisionReturnOptions {
  /// After so long with no texture in view, tracks that are refused more likely show a new wind than moving ground.
  double blind_s = 8;
  /// Sigma of the wind's change in each blind second, and at most.
  double wind_change_mps2 = 0.15;
  double most_wind_change_mps = 6;
  /// How long tracks are refused before the wind is opened: after blindness, and otherwise. Few lakes last the second.
  double short_patience_s = 2;
  double long_patience_s = 90;
  /// The new wind is known this long after vision is back. A smaller change than the next is the gusts'.
  double settling_s = 15;
  double usual_change_mps = 2;
  double notable_change_mps = 3;
  /// A wind that is changing goes on doing so for minutes, which a random walk does not allow for. So the speed is in
  /// doubt by this sigma for each blind second, and at most by the next.
  double wind_trend_mps2 = 0.012;
  double most_trend_mps = 1.2;
};

/// Sees that a wind which changed while the camera was blind does not have the tracks refused for good, and counts what
/// that wind may have cost.
class VisionReturn final : public CameraSource {
 public:
  using Options = VisionReturnOptions;
  static constexpr std::string_view kName = "vision_return";

  explicit VisionReturn(const Setup& setup, const VisionReturnOptions& options = {})
      : CameraSource(setup), options_(options) {}

  void on_tick(const Tick& tick, Context& context) override {
    if (tick.phase != Phase::kWingBorne || context.find<Gnss>()->is_live(context.now())) {
      blind_s_ = refused_s_ = 0;
      has_known_wind_ = tick.is_velocity_measured;
    } else if (tick.is_velocity_measured) {
      refused_s_ = 0;
      seen_s_ += tick.dt_s;
      if (blind_s_ < options_.blind_s || seen_s_ > options_.settling_s) settle(context);
    } else {
      seen_s_ = 0;
      wait(tick.dt_s, context);
    }
    if (blind_s_ == 0 || is_anchored(context)) {
      doubt_.end();
    } else {
      doubt_.grow(std::min(options_.wind_trend_mps2 * blind_s_, options_.most_trend_mps), tick.dt_s, context.bank);
    }
    if (blind_s_ == 0) wind_n_ = Wind::steady_n(context.filter().state());
    if (change_mps(context) > options_.notable_change_mps) {
      context.watch.faults.note(Fault::kWindChange, context.now(), change_mps(context));
    }
  }

 private:
  void wait(double dt_s, Context& context) {
    const TrackRecord& record = context.bank.main().record<Tracks>();
    const bool is_pulling = context.find<Tracks>()->is_tracking(context.now()) && !record.disputed_e.isZero(0);
    // Texture that cannot be used is more likely cloud than a reason to doubt the wind.
    if (!context.find<Tracks>()->sees_texture(context.now())) blind_s_ += dt_s;
    if (!is_pulling) return;
    if (refused_s_ == 0)
      patience_s_ = blind_s_ > options_.blind_s ? options_.short_patience_s : options_.long_patience_s;
    refused_s_ += dt_s;
    if (refused_s_ < patience_s_) return;
    patience_s_ += options_.long_patience_s / 3;
    const double sigma_mps =
        std::min(options_.wind_change_mps2 * (blind_s_ + refused_s_ / 10), options_.most_wind_change_mps);
    context.bank.main().fuse_pending();
    Wind::reopen(sigma_mps, blind_s_ / 2, context.bank.main().filter());
    broadcast(context.sources, &Source::on_jump);
  }

  /// Since the camera went blind.
  [[nodiscard]] double change_mps(const Context& context) const {
    if (!has_known_wind_ || blind_s_ < options_.blind_s) return 0;
    return (Wind::steady_n(context.filter().state()) - wind_n_).norm();
  }

  void settle(Context& context) {
    // Nothing tells when in the blind stretch it came.
    const double unusual_mps = std::max(change_mps(context) - options_.usual_change_mps, 0.0);
    if (unusual_mps > 0) context.bank.main().filter().inflate_place(square(unusual_mps * blind_s_ / 3));
    has_known_wind_ = has_known_wind_ || seen_s_ > options_.settling_s;
    blind_s_ = 0;
  }

  VisionReturnOptions options_;
  Eigen::Vector3d wind_n_ = Eigen::Vector3d::Zero();  // when the velocity was last measured
  PlaceDoubt doubt_;
  bool has_known_wind_ = false;
  double blind_s_ = 0;
  double seen_s_ = 0;
  double refused_s_ = 0;
  double patience_s_ = 0;
};

}  // namespace godwit::tight
