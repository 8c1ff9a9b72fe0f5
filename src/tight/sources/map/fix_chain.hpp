#pragma once

#include <Eigen/Core>

#include "godwit/samples.hpp"

namespace godwit::tight {

struct FixChainOptions {
  /// Two fixes agree within so many sigmas of their own error and of the velocity's, and this speed besides: the
  /// velocity may be wrong too. What matches a thing that flies along, such as a wheel, is far faster.
  double agreement_sigmas = 3;
  double unknown_drift_mps = 6;
  /// So many tries in a row with no clear match end a chain, as does so long a wait: by then any place would agree.
  int most_misses = 3;
  Time longest_gap = std::chrono::seconds(20);
  /// How many must agree. A wrong fix is worse than none, and the more so the further it moves.
  int fixes_to_use = 2;
  int fixes_to_move_far = 3;
  int fixes_to_overrule = 4;
  double far_m = 30;
  /// A move of more than this needs new ground as well: so much of a view's shorter side from the first fix to the
  /// last.
  double very_far_m = 100;
  double new_ground_share = 0.5;
};

/// The fixes in a row that have asked the same of the estimate.
class FixChain {
 public:
  struct Link {
    Eigen::Vector2d asked_ne = Eigen::Vector2d::Zero();
    double turn_rad = 0;
    Time time{};
    double flown_m = 0;
  };

  explicit FixChain(const FixChainOptions& options = {}) : options_(options) {}

  /// How far the next fix may lie from the last.
  [[nodiscard]] double slack_m(Time time, double sigma_m, double sigma_mps) const {
    return options_.agreement_sigmas * sigma_m +
           (options_.agreement_sigmas * sigma_mps + options_.unknown_drift_mps) * to_seconds(time - last_.time);
  }
  void add(const Link& link, double sigma_m, double sigma_mps) {
    const bool agrees = count_ > 0 && link.time - last_.time < options_.longest_gap &&
                        (link.asked_ne - last_.asked_ne).norm() < slack_m(link.time, sigma_m, sigma_mps);
    count_ = agrees ? count_ + 1 : 1;
    unused_ = agrees ? unused_ + 1 : 1;
    if (unused_ == 1) first_ = link;
    last_ = link;
    misses_ = 0;
  }
  void miss() {
    if (++misses_ >= options_.most_misses) *this = FixChain(options_);
  }
  /// The estimate has followed the last fix by so much.
  void follow(const Eigen::Vector2d& moved_ne, double turned_rad) {
    for (Link* link : {&first_, &last_}) {
      link->asked_ne -= moved_ne;
      link->turn_rad -= turned_rad;
    }
  }
  void note_used() { unused_ = 0; }

  /// `fits` if the last fix lies within the filter's gate.
  [[nodiscard]] bool is_proof(bool fits, bool is_lost, double view_side_m) const {
    const double asked_m = last_.asked_ne.norm();
    if ((is_lost || asked_m > options_.very_far_m) &&
        last_.flown_m - first_.flown_m < options_.new_ground_share * view_side_m) {
      return false;
    }
    if (is_lost || !fits) return unused_ >= options_.fixes_to_overrule;
    return asked_m > options_.far_m ? unused_ >= options_.fixes_to_move_far : count_ >= options_.fixes_to_use;
  }
  [[nodiscard]] int count() const { return count_; }
  /// True while it has fixes that the estimate has not followed.
  [[nodiscard]] bool is_open() const { return unused_ > 0; }
  /// Zero if there is none.
  [[nodiscard]] const Link& last() const { return last_; }
  /// How far those fixes have parted from the estimate, and in what time.
  [[nodiscard]] Eigen::Vector2d parted_ne() const { return last_.asked_ne - first_.asked_ne; }
  [[nodiscard]] double open_s() const { return to_seconds(last_.time - first_.time); }

 private:
  FixChainOptions options_;
  Link first_;  // of those not used
  Link last_;
  int count_ = 0;
  int unused_ = 0;
  int misses_ = 0;
};

}  // namespace godwit::tight
