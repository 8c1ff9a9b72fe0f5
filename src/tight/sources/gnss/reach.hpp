#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <optional>
#include <utility>

namespace godwit::tight {

struct ReachOptions {
  /// A radius that is honest is never wrong by this many times itself, and a receiver by no more than the next.
  double radii = 3;
  double least_m = 50;
  /// As a share of the distance: ten times the usual drift of vision.
  double vision_drift = 0.015;
  /// With no vision the aircraft may have flown the other way, and in this much wind.
  double worst_wind_mps = 20;
  /// Once vision is back and agrees with the dead reckoning, only this share of that is left.
  double confirmed_share = 0.2;
  /// Vision has such gaps in any flight.
  double usual_gap_s = 3;
  /// Fixes that are false by less come back as soon as they agree.
  double remembered_m = 100;
};

/// Where returning fixes could truly be, as an offset from the estimate, and which ones are known to be false.
///
/// A radius can be wrong, but only in ways that leave a trace: the time flown blind, and how far vision has departed
/// from what airspeed alone would have said, as it does over drifting cloud. Beyond those the fixes are what is wrong.
class Reach {
 public:
  Reach(double slack_m, std::optional<Eigen::Vector2d> false_offset_ne, const ReachOptions& options = {})
      : options_(options),
        slack_m_(slack_m),
        false_offset_ne_(std::move(false_offset_ne)),
        first_false_m_(false_offset_ne_ ? false_offset_ne_->norm() : 0) {}

  /// The position is known, by a fix or by a map.
  void begin(const Eigen::Vector2d& wind_ne) {
    slack_m_ = blind_m_ = blind_s_ = 0;
    by_air_ne_.setZero();
    wind_ne_ = wind_ne;
  }

  void advance(double dt_s, double speed_mps, const Eigen::Vector2d& wind_ne, bool has_vision) {
    slack_m_ += options_.vision_drift * speed_mps * dt_s;
    by_air_ne_ += (wind_ne_ - wind_ne) * dt_s;
    blind_s_ = has_vision ? 0 : blind_s_ + dt_s;
    if (blind_s_ > options_.usual_gap_s) blind_m_ += (2 * speed_mps + options_.worst_wind_mps) * dt_s;
    if (has_vision) slack_m_ += options_.confirmed_share * std::exchange(blind_m_, 0);
  }

  [[nodiscard]] bool allows(const Eigen::Vector2d& offset_ne, double radius95_m) const {
    const double share = std::clamp(offset_ne.dot(by_air_ne_) / (by_air_ne_.squaredNorm() + 1), 0.0, 1.0);
    return (offset_ne - share * by_air_ne_).norm() <
           options_.radii * radius95_m + options_.least_m + slack_m_ + blind_m_;
  }

  /// How much further off than its radius the estimate may be.
  [[nodiscard]] double slack_m() const { return slack_m_ + blind_m_ + by_air_ne_.norm(); }

  /// However wide the radius grows, these fixes stay refused.
  void condemn(const Eigen::Vector2d& offset_ne) {
    if (offset_ne.norm() < options_.remembered_m) return;
    false_offset_ne_ = offset_ne;
    first_false_m_ = offset_ne.norm();
  }

  /// Call with each fix. `is_smooth` if it follows the last with no step or silence.
  [[nodiscard]] bool is_condemned(const Eigen::Vector2d& offset_ne, bool is_smooth) {
    if (!false_offset_ne_) return false;
    const bool is_the_same =
        (is_smooth && follows_false_) || (offset_ne - *false_offset_ne_).norm() < offset_ne.norm() / 2;
    follows_false_ = is_the_same && offset_ne.norm() > first_false_m_ / 4;
    if (follows_false_) false_offset_ne_ = offset_ne;
    return follows_false_;
  }
  [[nodiscard]] const std::optional<Eigen::Vector2d>& false_offset_ne() const { return false_offset_ne_; }

 private:
  ReachOptions options_;
  double slack_m_;
  double blind_m_ = 0;
  double blind_s_ = 0;
  Eigen::Vector2d wind_ne_ = Eigen::Vector2d::Zero();
  Eigen::Vector2d by_air_ne_ = Eigen::Vector2d::Zero();  // where dead reckoning on the old wind would be
  std::optional<Eigen::Vector2d> false_offset_ne_;
  double first_false_m_;
  bool follows_false_ = false;
};

}  // namespace godwit::tight
