#pragma once

#include <Eigen/Core>

#include "core/geometry/pose_prior.hpp"

// Eigen's decompositions take seconds to compile for each size and in each file that names one, so they are named here.
namespace godwit {

/// Cholesky: the lower half of A becomes L, with L L' what A was. False if that was not positive definite.
bool factor_in_place(Eigen::Ref<Eigen::MatrixXd> A);

/// That L, with zeros above.
template <int Size>
[[nodiscard]] Eigen::Matrix<double, Size, Size> lower_root(Eigen::Matrix<double, Size, Size> A) {
  factor_in_place(A);
  for (int column = 1; column < Size; ++column) {
    for (int row = 0; row < column; ++row) A(row, column) = 0;
  }
  return A;
}

/// b becomes the x of L x = b.
void solve_lower(const Eigen::Ref<const Eigen::MatrixXd>& L, Eigen::Ref<Eigen::VectorXd> b);
/// b becomes the x of L L' x = b.
void solve_factored(const Eigen::Ref<const Eigen::MatrixXd>& L, Eigen::Ref<Eigen::VectorXd> b);

/// The x of A x = b, for a positive definite A of a pose's size.
[[nodiscard]] PoseStep solve_definite(PoseMatrix A, PoseStep b);
/// Solves a pose's normal equations, which may be singular.
[[nodiscard]] PoseStep solve_pose_step(const PoseMatrix& normal, const PoseStep& gradient);

}  // namespace godwit
