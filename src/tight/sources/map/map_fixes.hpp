#pragma once

#include <memory>

#include "tight/sources/map/ground_fixes.hpp"

namespace godwit::tight {

struct MapFixesOptions {
  GroundFixesOptions fixes;

  /// The map's offset differs from one sheet of a survey to the next, so fixes must not average it away.
  double offset_lasts_s = 7200;
  /// With GNSS the map is the one that is off. Some way off it is still of use, but beyond this it is not this place.
  double elsewhere_m = 90;
  /// So many fixes that fit GNSS prove the map's offset. From then on the map checks GNSS.
  int fixes_to_prove = 5;
  /// A linear filter mends a smaller error of its heading itself.
  double gross_turn_rad = 0.3;
  double found_heading_sigma_rad = 0.05;
  /// A cold start that has searched the whole map so often in vain tells the user.
  int searches_before_warning = 2;
};

/// Fixes from the user's map, on which a cold start also finds its place.
class MapFixes final : public GroundFixes {
 public:
  static constexpr int kOffset = state_index<Imagery, 0, 2>();  // where the map shows a place, less where it is

  MapFixes(const Setup& setup, GroundSight& sight, const MapFixesOptions& options = {});

  void declare(Prior& prior) const;
  [[nodiscard]] double pixel_m_at(const Geodetic& place) const { return map_->pixel_m_at(place); }
  /// Tells the other sources and the user how it stands.
  void publish(Context& context) const;

 private:
  [[nodiscard]] const Map* imagery() const override { return map_.get(); }
  [[nodiscard]] Eigen::Vector2d offset_ne(const State& x) const override { return x.additive.segment<2>(kOffset); }
  [[nodiscard]] std::optional<Target> aim(const GroundWindow& window, bool is_wide, const Context& context) override;
  [[nodiscard]] std::optional<MapExtent> lost_on() const override { return lost_on_; }
  [[nodiscard]] std::optional<Claim> claim_of(const MapFix& fix, const Msckf& filter) const override;
  void on_fix(const MapFix& fix, Context& context) override;
  [[nodiscard]] bool may_overrule() const override { return !has_refused_offset_; }
  [[nodiscard]] Verdict judge_against_gnss(const FixUpdate& update, bool fits, Context& context) override;
  void give_way(double variance_m2, bool has_gnss, Msckf& filter) const override;
  void on_used(Context& /*context*/) override { lost_on_.reset(); }

  [[nodiscard]] bool is_lost() const { return lost_on_.has_value(); }
  /// Moves a filter that is lost to where the chain points.
  void try_place(std::optional<double> rise_m, Context& context);

  MapFixesOptions options_;
  double offset_sigma_m_;
  std::shared_ptr<const Map> map_;
  std::optional<MapExtent> lost_on_;
  int fitting_gnss_ = 0;
  Eigen::Vector2d proven_offset_ne_ = Eigen::Vector2d::Zero();
  Time proven_at_ = Time::min();  // when GNSS last kept to that
  bool has_refused_offset_ = false;
};

}  // namespace godwit::tight
