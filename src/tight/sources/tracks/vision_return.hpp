#pragma once

#include <algorithm>

#include "tight/sources/gnss/gnss.hpp"
#include "tight/sources/tracks/tracks.hpp"
#include "tight/sources/wind.hpp"

namespace godwit::tight {

struct VisionReturnOptions {
  /// After so long with no velocity measured, tracks that are refused more likely show a new wind than moving ground.
  double blind_s = 8;
  /// Sigma of the wind's change in each blind second, and at most.
  double wind_change_mps2 = 0.15;
  double most_wind_change_mps = 6;
  /// How long tracks are refused before the wind is opened: after blindness, and otherwise. Few lakes last the second.
  double short_patience_s = 2;
  double long_patience_s = 90;
  /// The new wind is known this long after vision is back. A smaller change than the next is the gusts'.
  double settling_s = 10;
  double usual_change_mps = 2;
};

/// Sees that a wind which changed while the camera was blind does not have the tracks refused for good, and counts what
/// that wind may have cost.
class VisionReturn final : public CameraSource {
 public:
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
    if (blind_s_ == 0) wind_n_ = Wind::steady_n(context.filter().state());
  }

 private:
  void wait(double dt_s, Context& context) {
    const TrackRecord& record = context.bank.main().record<Tracks>();
    const bool is_pulling = context.find<Tracks>()->is_tracking(context.now()) && !record.disputed_e.isZero(0);
    blind_s_ += dt_s;
    if (!is_pulling) return;
    if (refused_s_ == 0)
      patience_s_ = blind_s_ > options_.blind_s ? options_.short_patience_s : options_.long_patience_s;
    refused_s_ += dt_s;
    if (refused_s_ < patience_s_) return;
    patience_s_ += options_.long_patience_s / 3;
    const double sigma_mps = std::min(options_.wind_change_mps2 * blind_s_, options_.most_wind_change_mps);
    context.bank.main().fuse_pending();
    Wind::reopen(sigma_mps, blind_s_ / 2, context.bank.main().filter());
    broadcast(context.sources, &Source::on_jump);
  }

  void settle(Context& context) {
    const double change_mps = (Wind::steady_n(context.filter().state()) - wind_n_).norm();
    if (has_known_wind_ && blind_s_ > options_.blind_s && change_mps > options_.usual_change_mps) {
      // Nothing tells when in the blind stretch it came.
      context.bank.main().filter().inflate_place(square((change_mps - options_.usual_change_mps / 2) * blind_s_ / 3));
      if (change_mps > 1.5 * options_.usual_change_mps) {
        context.watch.faults.note(Fault::kWindChange, context.now(), change_mps);
      }
    }
    has_known_wind_ = has_known_wind_ || seen_s_ > options_.settling_s;
    blind_s_ = 0;
  }

  VisionReturnOptions options_;
  Eigen::Vector3d wind_n_ = Eigen::Vector3d::Zero();  // when the velocity was last measured
  bool has_known_wind_ = false;
  double blind_s_ = 0;
  double seen_s_ = 0;
  double refused_s_ = 0;
  double patience_s_ = 0;
};

}  // namespace godwit::tight
