#pragma once

#include "matching/trail/mosaic.hpp"
#include "matching/trail/trail.hpp"
#include "tight/sources/map/fix_update.hpp"

namespace godwit::tight {

/// How a piece of the trail came by its place.
///
/// Much of its error is that of calibrations which only a later turn reveals: on a straight leg, a camera that is
/// rolled by a degree puts the ground 7 m aside from 400 m up. So the piece keeps how it depends on them, and moves as
/// they are learned.
class PieceSurvey {
 public:
  static constexpr int kCalibrations = 10;
  using Calibrations = Eigen::Matrix<double, kCalibrations, 1>;

  /// The values and the covariance of those states, at one time.
  struct Knowledge {
    Knowledge(const Msckf& filter, const Eigen::Matrix3d& stated_R_b_c);

    Calibrations values;
    Eigen::Matrix<double, kCalibrations, kCalibrations> covariance;
  };

  PieceSurvey() = default;
  /// The Jacobians are of the piece's middle, and of the camera's position.
  PieceSurvey(const Geodetic& middle, const LevelJacobian& by_state, const LevelJacobian& by_position,
              const Msckf& filter, const Knowledge& then, bool has_gnss);

  [[nodiscard]] Geodetic middle(const Knowledge& now) const;
  /// On both axes together.
  [[nodiscard]] double variance_m2(const Knowledge& now) const;
  [[nodiscard]] const Eigen::Matrix2d& inherited_m2() const { return inherited_m2_; }
  /// The accelerometer's bias has wandered since by `bias_variance`, which is no news of the piece.
  [[nodiscard]] ReferenceError error(double bias_variance) const;
  /// For a new filter, whose calibrations owe nothing to the last one's.
  void freeze(const Geodetic& middle, double variance_m2);

 private:
  Geodetic middle_;
  Calibrations calibrations_ = Calibrations::Zero();
  Eigen::Matrix<double, 2, kCalibrations> by_calibrations_ = Eigen::Matrix<double, 2, kCalibrations>::Zero();
  Eigen::Matrix2d inherited_m2_ = Eigen::Matrix2d::Zero();
  double own_m2_ = 0;  // on each axis
};

/// The trail, with what the filter knew of each piece. It outlasts a filter that must begin anew.
struct SurveyedTrail {
  /// Pieces whose place owes nothing to dead reckoning are all of this run.
  static constexpr std::uint32_t kAnchored = 0;

  struct Entry {
    PieceSurvey survey;
    double variance_m2 = 0;                                 // as last worked out
    std::uint32_t run = kAnchored;                          // pieces of one run fit one another
    Eigen::Vector2d to_nadir_ne = Eigen::Vector2d::Zero();  // from its middle
    double height_sigma = 0;                                // as a share
    double flown_m = 0;
    double slack_m = 0;  // how far a fault may have carried the estimate by then
  };

  SurveyedTrail(std::size_t bytes, int piece_bytes) : trail(bytes, piece_bytes), entries(trail.capacity()) {}

  Trail trail;
  std::vector<Entry> entries;  // one for each piece
  std::uint32_t runs = 1;
};

}  // namespace godwit::tight
