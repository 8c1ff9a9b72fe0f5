#pragma once

#include "tight/sources/map/map_fixes.hpp"
#include "tight/sources/trail/trail_fixes.hpp"

namespace godwit::tight {

struct ImageryOptions {
  GroundSightOptions sight;
  MapFixesOptions map;
  TrailLayerOptions layer;
  TrailFixesOptions trail;
};

/// Pictures of the ground whose place is known: the user's map, and the flight's own trail.
class Imagery final : public Source {
 public:
  using Options = ImageryOptions;
  static constexpr std::string_view kName = "imagery";

  explicit Imagery(const Setup& setup, const ImageryOptions& options = {});
  [[nodiscard]] static bool is_wanted(const Config& config) {
    return config.camera && (config.map || config.trail_mb > 0);
  }

  void declare(Prior& prior) const override;
  void add(const ImageSample& sample, Context& context);
  void add(const ImuSample& sample, Context& context);
  void on_tick(const Tick& tick, Context& context) override;
  void on_event(const Event& event, Context& context) override;
  void hand_over(const Context& context, double gap_s, Handover& handover) const override;

  /// Null if none is kept.
  [[nodiscard]] std::shared_ptr<const Map> trail(const Msckf& filter) const;

 private:
  void publish(Context& context) const;

  GroundSight sight_;
  std::optional<MapFixes> map_;
  std::optional<TrailLayer> layer_;
  std::optional<TrailFixes> trail_;
};

}  // namespace godwit::tight
