#pragma once

#include <algorithm>
#include <array>

#include "core/geometry/so3.hpp"
#include "godwit/samples.hpp"
#include "matching/search/ground_search.hpp"

namespace godwit::tight {

struct SearchScheduleOptions {
  /// One step of a search for each IMU sample of 100 Hz, however fast the IMU is.
  Time step_spacing = std::chrono::milliseconds(8);
  int most_steps_made_up = 4;
  /// A wide search that has taken so many steps goes on at a multiple of that pace, or its answer would be stale. With
  /// no position, nothing else is urgent.
  int steps_before_haste = 150;
  int haste = 3;
  int haste_when_lost = 8;
  /// Tries are paced by the steps that they took, which bounds their share of the processor: near ones, those that
  /// confirm a fix, wide ones, and those of a cold start for each time that it has failed.
  Time rest_per_step = std::chrono::milliseconds(250);
  Time rest_per_confirming_step = std::chrono::milliseconds(80);
  Time rest_per_wide_step = std::chrono::milliseconds(120);
  Time rest_per_lost_step = std::chrono::milliseconds(1);
  /// After a frame that could not be tried.
  Time shortest_rest = std::chrono::milliseconds(500);

  /// Sigmas of the position, the heading and the height that a try covers.
  double sigmas = 3;
  /// A wide search that fails is followed by a wider one, and after the widest by the first again. These are the least
  /// that each reaches, where the aircraft could be so far off, and the most that it turns and scales.
  std::array<double, 4> least_reach_m{0, 700, 2100, 1e9};
  std::array<double, 4> most_turn_rad{0.25, 0.45, 0.9, kPi};
  double most_log_scale = 0.34;
  /// A fault may have left the sigmas too small. Each wider search adds these.
  double added_turn_rad = 0.03;
  double added_log_scale = 0.08;
};

/// When the ground is searched, and how widely.
class SearchSchedule {
 public:
  explicit SearchSchedule(const SearchScheduleOptions& options = {}) : options_(options) {}

  [[nodiscard]] bool is_due(Time now) const { return !next_try_ || now >= *next_try_; }
  [[nodiscard]] bool may_go_wide(Time now) const { return !next_wide_ || now >= *next_wide_; }
  /// Wide searches in a row that found nothing.
  [[nodiscard]] int failures() const { return failures_; }
  [[nodiscard]] double sigmas() const { return options_.sigmas; }

  /// `slack_m` is how far a fault may have carried the estimate.
  [[nodiscard]] double reach_m(double sigma_m, double slack_m) const {
    return options_.sigmas * sigma_m + std::min(options_.least_reach_m[width()], slack_m);
  }
  [[nodiscard]] double usual_slack_m() const { return options_.least_reach_m[1]; }
  [[nodiscard]] Spread spread(const Eigen::Vector2d& reach_ne, double heading_sigma_rad, double height_sigma) const {
    return {reach_ne,
            std::min(options_.sigmas * heading_sigma_rad + width() * options_.added_turn_rad,
                     options_.most_turn_rad[width()]),
            std::min(options_.sigmas * height_sigma + width() * options_.added_log_scale, options_.most_log_scale)};
  }

  void pass(Time now) { next_try_ = now + options_.shortest_rest; }
  /// Nothing lay within reach of a wide search.
  void widen() { ++failures_; }
  void begin(Time now) { stepped_at_ = now - options_.step_spacing; }
  [[nodiscard]] int take_steps(Time now, const GroundSearch& search, bool is_lost) {
    const auto due = std::min<std::int64_t>((now - stepped_at_) / options_.step_spacing, options_.most_steps_made_up);
    if (due > 0) stepped_at_ = now;
    const int haste = is_lost                                             ? options_.haste_when_lost
                      : search.wide_steps() > options_.steps_before_haste ? options_.haste
                                                                          : 1;
    return due > 0 ? std::max(static_cast<int>(due), haste) : 0;
  }
  void end(Time now, const GroundSearch& search, bool is_confirming, bool is_lost) {
    next_try_ =
        now + search.near_steps() * (is_confirming ? options_.rest_per_confirming_step : options_.rest_per_step);
    if (search.wide_steps() == 0) return;
    failures_ = search.fix() ? 0 : failures_ + 1;
    if (search.fix() && is_confirming) return;
    next_wide_ = now + search.wide_steps() * (is_lost ? std::min(failures_ * failures_ * options_.rest_per_lost_step,
                                                                 options_.rest_per_wide_step)
                                                      : options_.rest_per_wide_step);
  }

 private:
  [[nodiscard]] int width() const { return failures_ % static_cast<int>(options_.least_reach_m.size()); }

  SearchScheduleOptions options_;
  std::optional<Time> next_try_;
  std::optional<Time> next_wide_;
  Time stepped_at_{};
  int failures_ = 0;
};

}  // namespace godwit::tight
