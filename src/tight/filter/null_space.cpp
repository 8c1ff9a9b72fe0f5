#include <algorithm>

#include "image/matrix_kernel.hpp"
#include "tight/filter/msckf.hpp"

// No image shows a turn or a scaling of the whole flight. The errors that stand for those depend on the state, and so
// change with each correction. A plain filter takes that change for knowledge of its heading and its scale. Here the
// covariance is carried along, as an invariant filter's is.
namespace godwit::tight {

void Msckf::carry_turn(int vector, int attitude, const Eigen::Matrix3d& G) {
  auto moved = columns_.leftCols<3>();
  moved = P_.middleCols<3>(vector);
  add_product(-1, P_.middleCols<3>(attitude), G.transpose(), moved);
  moved.middleRows<3>(vector) -= G * Eigen::Matrix3d(moved.middleRows<3>(attitude));
  P_.middleCols<3>(vector) = moved;
  P_.middleRows<3>(vector) = moved.transpose();
}

void Msckf::carry_present() {
  carry_turn(kVelocity, kAttitude, skew(error_.segment<3>(kVelocity)));
  carry_turn(kPosition, kAttitude, skew(error_.segment<3>(kPosition)));
  for (int i = 0; i < kSize; ++i) {
    // The third row is zero, and leaves the next state alone.
    if (models_[i].is_north)
      carry_turn(i, kAttitude, Eigen::Vector3d(error_[i + 1], -error_[i], 0) * R_e_n().col(2).transpose());
  }
  uncarried_ += error_;
}

void Msckf::carry_clones() {
  const auto is_set = [](const Pose& clone) { return !clone.t.isZero(0); };
  const auto count = static_cast<double>(std::ranges::count_if(clones_, is_set));
  Eigen::Vector3d mean_e = Eigen::Vector3d::Zero();
  for (int slot = 0; slot < std::ssize(clones_); ++slot) {
    if (!is_set(clones_[slot])) continue;
    mean_e += clones_[slot].t / count;
    carry_turn(index_of(slot) + 3, index_of(slot), skew(uncarried_.segment<3>(index_of(slot) + 3)));
  }

  // The error of the scale is the slope of the clones' errors on their levers.
  auto with_scale = columns_.col(0);
  auto moved = columns_.col(1);
  auto slope = columns_.col(2);
  columns_.leftCols<3>().setZero();
  moved.segment<3>(kVelocity) = uncarried_.segment<3>(kVelocity);
  moved.segment<3>(kPosition) = uncarried_.segment<3>(kPosition);
  for (int slot = 0; slot < std::ssize(clones_); ++slot) {
    if (!is_set(clones_[slot])) continue;
    slope.segment<3>(index_of(slot) + 3) = clones_[slot].t - mean_e;
    moved.segment<3>(index_of(slot) + 3) = uncarried_.segment<3>(index_of(slot) + 3);
  }
  slope /= slope.squaredNorm() + 1;
  add_product(1, P_.rightCols(P_.cols() - kSize), slope.tail(P_.cols() - kSize), with_scale);
  with_scale += slope.dot(with_scale) / 2 * moved;
  slope = with_scale;  // so that one product adds both halves
  add_product(1, columns_.leftCols<2>(), columns_.middleCols<2>(1).transpose(), P_);
  uncarried_.setZero();
}

}  // namespace godwit::tight
