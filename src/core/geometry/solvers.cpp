#include "core/geometry/solvers.hpp"

#include <Eigen/Cholesky>

namespace godwit {

bool factor_in_place(Eigen::Ref<Eigen::MatrixXd> A) {
  return Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(A).info() == Eigen::Success;
}

// NOLINTBEGIN(performance-unnecessary-value-param): Eigen writes through a Ref that is passed by value
void solve_lower(const Eigen::Ref<const Eigen::MatrixXd>& L, Eigen::Ref<Eigen::VectorXd> b) {
  L.triangularView<Eigen::Lower>().solveInPlace(b);
}

void solve_factored(const Eigen::Ref<const Eigen::MatrixXd>& L, Eigen::Ref<Eigen::VectorXd> b) {
  solve_lower(L, b);
  L.transpose().triangularView<Eigen::Upper>().solveInPlace(b);
}
// NOLINTEND(performance-unnecessary-value-param)

PoseStep solve_definite(PoseMatrix A, PoseStep b) {
  factor_in_place(A);
  A.triangularView<Eigen::Lower>().solveInPlace(b);
  A.transpose().triangularView<Eigen::Upper>().solveInPlace(b);
  return b;
}

PoseStep solve_pose_step(const PoseMatrix& normal, const PoseStep& gradient) { return normal.ldlt().solve(gradient); }

}  // namespace godwit
