#pragma once

#include "tight/sources/camera/camera_source.hpp"
#include "tight/sources/map/fix_chain.hpp"
#include "tight/sources/map/fix_update.hpp"
#include "tight/sources/map/ground_sight.hpp"
#include "tight/sources/map/search_schedule.hpp"

namespace godwit::tight {

struct GroundFixesOptions {
  GroundSearchOptions search;
  SearchScheduleOptions schedule;
  FixChainOptions chain;

  /// A few tries may fail over bare ground before fixes no longer count as aiding.
  Time timeout = std::chrono::seconds(30);
  /// The motion history reaches little further back. An older fix only tells where to look next.
  Time oldest_fix = std::chrono::milliseconds(2500);
  /// With no height known, tries go through so many, from the lowest on.
  int guessed_heights = 6;
  double lowest_guess_m = 80;
  /// A cold search begins anew from this many times the height.
  double outgrown_factor = 1.4;
  /// An elevation model is laid under a view that has no points only if the position's sigma is less than this.
  double sharp_place_m = 20;

  /// As a share of the depth. It moves a point that is not straight below.
  double depth_error = 0.005;
  /// Of one frame's attitude, by flex and by the jitter of its stamp; and with that of the mount, from one to the next.
  double jitter_rad = 0.001;
  double wobble_rad = 0.007;
  /// So many successive fixes see much the same ground, and share its errors.
  double shared_views = 4;
  /// Squared sigmas over two axes, which a good fix passes once in a thousand.
  double gate_chi2 = 14;
  /// A map is further off than it is said to be more often than a receiver is, so beside one it gives way sooner.
  double gate_with_gnss_chi2 = 6;
  /// Fixes tell the velocity only over so long. Two that are nearer in time part by their own errors.
  double shortest_parting_s = 5;
  /// The estimate slides by less, and jumps by more.
  double longest_slide_m = 40;
  /// Proven imagery that lies this far from GNSS shows it false. No receiver and no sheet of a survey is so far off.
  double false_gnss_m = 50;
};

/// Fixes from imagery of the ground. This decides which frames are tried, and which fixes are believed. It needs a
/// frame, the attitude and a rough height, and no odometry.
///
/// A search goes a step at a time between IMU samples, so no frame waits for it and a replay repeats it exactly.
class GroundFixes : public CameraSource {
 public:
  void on_frame(const ImageSample& sample, Context& context) override;
  void after_imu(Context& context) override;
  void describe(const Context& context, Estimate& estimate, Eigen::Matrix3d& position_covariance_n) const override;

  [[nodiscard]] bool is_live(Time now) const { return used_at_ && now - *used_at_ < options_.timeout; }
  [[nodiscard]] std::optional<Time> used_at() const { return used_at_; }
  /// True while fixes come from imagery whose place is known without dead reckoning.
  [[nodiscard]] bool is_anchored(Time now) const { return anchored_at_ && now - *anchored_at_ < options_.timeout / 3; }

 protected:
  /// What a try is made against.
  struct Target {
    const Map* map = nullptr;
    double sigma_m = 0;  // of where it shows the view
    double slack_m = 0;  // how far a fault may have carried the estimate besides
  };

  /// A fix with what it is set against.
  struct Claim {
    ReferenceError reference;
    bool is_anchored = true;
    bool shows_north = false;
  };

  enum class Verdict : std::uint8_t { kWait, kFuse, kCondemnGnss };

  GroundFixes(const Setup& setup, const GroundFixesOptions& options);

  /// Null if none is to be tried. It gives elevations and the finest detail.
  [[nodiscard]] virtual const Map* imagery(const Context& context) const = 0;
  /// Where the imagery shows a place, less where it is.
  [[nodiscard]] virtual Eigen::Vector2d offset_ne(const State& /*x*/) const { return Eigen::Vector2d::Zero(); }
  /// For a view that should lie so. Empty if nothing is within reach.
  [[nodiscard]] virtual std::optional<Target> aim(const GroundWindow& window, bool is_wide, const Context& context) = 0;
  /// The whole of the imagery, while the aircraft may be anywhere on it.
  [[nodiscard]] virtual std::optional<MapExtent> lost_on() const { return std::nullopt; }
  /// Empty if the imagery there has been withdrawn meanwhile.
  [[nodiscard]] virtual std::optional<Claim> claim_of(const MapFix& fix, const Msckf& filter) const = 0;
  /// Told of each fix before it is judged.
  virtual void on_fix(const MapFix& /*fix*/, Context& /*context*/) {}
  [[nodiscard]] virtual bool may_overrule() const { return true; }
  /// For a proven fix, while GNSS is believed.
  [[nodiscard]] virtual Verdict judge_against_gnss(const FixUpdate& update, bool fits, Context& context) = 0;
  /// Makes room for a proven fix that does not fit it.
  virtual void give_way(double variance_m2, bool /*has_gnss*/, Msckf& filter) const {
    filter.inflate_place(variance_m2);
  }
  virtual void on_used(Context& /*context*/) {}

  [[nodiscard]] const GroundView& view() const { return view_; }
  /// The altitude of the ground in that view, by vision alone.
  [[nodiscard]] std::optional<double> seen_alt_m() const { return seen_alt_m_; }
  [[nodiscard]] const SearchSchedule& schedule() const { return schedule_; }
  [[nodiscard]] FixChain& chain() { return chain_; }
  [[nodiscard]] double false_gnss_m() const { return options_.false_gnss_m; }
  [[nodiscard]] SensorHealth health(Time now) const;

 private:
  [[nodiscard]] SearchPlan plan(const Target& target, const RoughHeight& height, bool is_wide,
                                const Context& context) const;
  void judge(const MapFix& fix, Context& context);
  [[nodiscard]] FixUpdate update_of(const MapFix& fix, const Claim& claim, const Context& context) const;
  void fuse(const MapFix& fix, bool overrules, Context& context);
  void mend_velocity(const MapFix& fix, Context& context) const;
  /// Of the step from one fix to another.
  [[nodiscard]] double link_sigma_m(const MapFix& fix) const;
  void observe_heading(const MapFix& fix, Context& context) const;

  GroundFixesOptions options_;
  SearchSchedule schedule_;
  FixChain chain_;
  GroundSearch search_;

  // The try in hand.
  GroundView view_;
  std::optional<double> seen_alt_m_;
  Time stamp_{};
  Eigen::Matrix3d R_e_c_ = Eigen::Matrix3d::Identity();
  Eigen::Vector2d principal_point_ = Eigen::Vector2d::Zero();
  double flown_m_ = 0;

  std::optional<Time> used_at_;
  std::optional<Time> anchored_at_;
  SensorHealth counts_;
  std::uint32_t resets_ = 0;
};

}  // namespace godwit::tight
