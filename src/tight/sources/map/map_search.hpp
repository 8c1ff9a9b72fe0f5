#pragma once

#include <Eigen/Core>

namespace godwit::tight {

struct MapSearchOptions {
  /// Sigmas of the position that a try covers.
  double reach_sigmas = 3;
  /// A fix is confirmed by looking only around where it pointed.
  double confirming_reach_m = 50;
  /// After so many tries in a row with no clear match, the covariance has promised one in vain,
  int misses_before_lost = 3;
  /// and every other try looks at least this far: some minutes of dead reckoning in a changed wind.
  double lost_reach_m = 700;
  /// Times the matcher's reach. The window may lie at any heading, so only this much of its square is sure.
  double sector_share = 1.4;
  /// Sectors each way from the middle. A wider spiral would never be finished.
  double most_sectors = 50;
};

/// Where one try looks, from where the estimate puts the view on the map.
struct SearchArea {
  Eigen::Vector2d shift_ne = Eigen::Vector2d::Zero();
  double reach_m = 0;
};

/// One try covers at most `longest_reach_m`, so a wide search takes its sectors in turn. `misses` are those in a row.
[[nodiscard]] SearchArea search_area(double sigma_m, int misses, double longest_reach_m,
                                     const MapSearchOptions& options);

}  // namespace godwit::tight
