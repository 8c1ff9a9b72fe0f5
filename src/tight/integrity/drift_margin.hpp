#pragma once

#include <algorithm>
#include <optional>

namespace godwit::tight {

struct DriftMarginOptions {
  /// In squared sigmas: the mean pull of tracks whose errors are their own. On a rigid rig over bare ground it is less.
  double usual_pull_chi2 = 1;
  /// In keyframes. The cause is mostly the rig's, and lasts.
  double memory = 100;
};

/// Errors that tracks share from one update to the next, as from trees or a shaking mount, drift further than the
/// covariance knows. They show as a pull on the velocity, and the variance that vision has added is raised by as much.
class DriftMargin {
 public:
  explicit DriftMargin(const DriftMarginOptions& options = {}) : options_(options) {}

  /// Call after each update by tracks, with the horizontal variance. `is_drifting` is false while there is GNSS.
  void add(double pull_chi2, double variance_m2, bool is_drifting) {
    updates_ = std::min(updates_ + 1, options_.memory);
    mean_pull_chi2_ += (pull_chi2 - mean_pull_chi2_) / updates_;
    drift_m2_ =
        is_drifting ? std::clamp(drift_m2_ + variance_m2 - last_m2_.value_or(variance_m2), 0.0, variance_m2) : 0;
    last_m2_ = variance_m2;
  }
  /// What the variance grows by until the next update is not vision's.
  void pause() { last_m2_.reset(); }

  /// To be added to the horizontal variance.
  [[nodiscard]] double margin_m2() const {
    return std::max(mean_pull_chi2_ / options_.usual_pull_chi2 - 1, 0.0) * drift_m2_;
  }

 private:
  DriftMarginOptions options_;
  double updates_ = 0;
  double mean_pull_chi2_ = 0;
  double drift_m2_ = 0;
  std::optional<double> last_m2_;
};

}  // namespace godwit::tight
