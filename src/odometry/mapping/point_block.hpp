#pragma once

#include "odometry/mapping/scene.hpp"

namespace godwit {

/// Normal equations over poses, six rows each. Only the lower half is filled.
struct PoseEquations {
  explicit PoseEquations(int size) : normal(Eigen::MatrixXd::Zero(size, size)), gradient(Eigen::VectorXd::Zero(size)) {}

  Eigen::MatrixXd normal;
  Eigen::VectorXd gradient;
};

/// The whitened residual of an observation, and its robust weight. A point behind the camera has none.
struct WeighedObservation {
  Eigen::Vector2d residual = Eigen::Vector2d::Zero();
  Eigen::Vector3d point_c = Eigen::Vector3d::UnitZ();
  double root_weight = 0;
};

[[nodiscard]] WeighedObservation weigh(const Pose& T_m_c, const Eigen::Vector3d& point_m,
                                       const Observation& observation, double variance);

/// One observation's residual and derivatives, all whitened and weighted.
struct LinearObservation {
  Eigen::Vector2d residual;
  Eigen::Matrix<double, 3, 2> by_point;  // transposed, like the next
  Eigen::Matrix<double, 6, 2> by_pose;
};

[[nodiscard]] LinearObservation linearise(const Pose& T_m_c, const Observation& observation,
                                          const WeighedObservation& weighed);

/// Takes one point out of the equations by the Schur complement, leaving what it says of the poses.
class PointBlock {
 public:
  void begin(double damping);
  /// `row` is the pose's first, and must rise from call to call. It is negative for a pose that is held.
  /// The poses may span at most Landmark::kMostObservations.
  void add(const LinearObservation& observation, int row, PoseEquations& equations);
  void eliminate(PoseEquations& equations);

  /// The point's step, once those of the poses are known.
  [[nodiscard]] Eigen::Vector3d step(const Eigen::VectorXd& pose_steps) const;
  /// The fall in cost from moving the point alone.
  [[nodiscard]] double own_fall() const { return gradient_.squaredNorm(); }

  /// Asks for the memory that so many observations use.
  void prefetch_for(int observations) const;

 private:
  Eigen::Matrix3d information_;
  // Elimination scales the gradient and the couplings by the root of the point's covariance.
  Eigen::Matrix3d root_covariance_;
  Eigen::Vector3d gradient_;
  int count_ = 0;
  std::array<int, Landmark::kMostObservations> rows_{};
  std::array<Eigen::Matrix<double, 6, 3>, Landmark::kMostObservations> couplings_;
};

}  // namespace godwit
