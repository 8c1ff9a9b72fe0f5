#include "core/geometry/solvers.hpp"

#include <gtest/gtest.h>

namespace godwit {
namespace {

TEST(Solvers, EachGivesBackTheUnknowns) {
  PoseMatrix L = PoseMatrix::Identity();
  for (int row = 0; row < 6; ++row) {
    for (int column = 0; column <= row; ++column) L(row, column) += 1.0 / (1 + row + 2 * column);
  }
  const PoseMatrix A = L * L.transpose();
  const PoseStep x = PoseStep::LinSpaced(-2, 3);
  const PoseStep b = A * x;
  EXPECT_LT((lower_root(A) - L).norm(), 1e-12);
  EXPECT_LT((solve_definite(A, b) - x).norm(), 1e-12);
  EXPECT_LT((solve_pose_step(A, b) - x).norm(), 1e-12);
  PoseStep solved = b;
  solve_factored(L, solved);
  EXPECT_LT((solved - x).norm(), 1e-12);
  PoseMatrix indefinite = -A;
  EXPECT_FALSE(factor_in_place(indefinite));
}

}  // namespace
}  // namespace godwit
