#include "tight/sources/tracks/window_equations.hpp"

#include <Eigen/LU>

#include "core/geometry/solvers.hpp"
#include "image/matrix_kernel.hpp"

namespace godwit::tight {
namespace {

/// The inverse of the block's lower root, by which its part of the gradient is whitened too.
template <int Size>
Eigen::Matrix<double, Size, Size> whiten(const Eigen::MatrixXd& normal, int at, Eigen::VectorXd& gradient) {
  using Square = Eigen::Matrix<double, Size, Size>;
  const Square root = lower_root(Square(normal.block<Size, Size>(at, at)));
  Square inverse_root = Square::Identity();
  for (int i = 0; i < Size; ++i) solve_lower(root, inverse_root.col(i));
  solve_lower(root, gradient.segment(at, Size));
  return inverse_root;
}

}  // namespace

WindowEquations::WindowEquations()
    : normal_(kAll, kAll),
      gradient_(kAll),
      spare_normal_(Eigen::MatrixXd::Zero(kAll, kAll)),
      spare_gradient_(kAll),
      columns_(kAll, kWobbles) {
  clear(false);
}

int WindowEquations::index_of_shared(int shared) {
  return shared < 6 * kWindow ? pose_at(shared / 6) + shared % 6 : kLens + shared - 6 * kWindow;
}

void WindowEquations::clear(bool has_wobble) {
  has_wobble_ = has_wobble;
  first_open_ = 0;
  normal_.rightCols(has_wobble ? kAll : kShared).setZero();
  normal_.diagonal().head(kLens).setOnes();  // each wobble's prior
  gradient_.setZero();
}

void WindowEquations::add_track(std::span<const Row> rows) {
  Eigen::Matrix3d information = Eigen::Matrix3d::Zero();
  for (const Row& row : rows) information.noalias() += row.linear.by_point * row.linear.by_point.transpose();
  const Eigen::Matrix3d inverse_root = lower_root(information).inverse();

  const int first = has_wobble_ ? kWobbles * rows.front().place : kLens;
  const int size = pose_at(rows.front().place) + 6 - first;
  auto by_point = columns_.leftCols<3>();  // each unknown's product with the whitened point
  by_point.middleRows(first, size).setZero();
  Eigen::Vector3d point_gradient = Eigen::Vector3d::Zero();
  for (const Row& row : rows) {
    const Eigen::Matrix<double, 3, 2> point = inverse_root * row.linear.by_point;
    point_gradient += point * row.linear.residual;
    const auto add_cross = [&](int at, const auto& J, int other_at, const auto& other) {
      constexpr int kOwn = std::decay_t<decltype(J)>::RowsAtCompileTime;
      for (int k = 0; k < other.rows(); ++k)
        Eigen::Map<Eigen::Matrix<double, kOwn, 1>>(&normal_(at, other_at + k)) +=
            J.col(0) * other(k, 0) + J.col(1) * other(k, 1);
    };
    const auto add_own = [&](int at, const auto& J) {
      using Part = Eigen::Map<Eigen::Matrix<double, std::decay_t<decltype(J)>::RowsAtCompileTime, 1>>;
      add_cross(at, J, at, J);
      Part(&gradient_[at]) += J * row.linear.residual;
      for (int k = 0; k < 3; ++k) Part(&by_point(at, k)) += J.col(0) * point(k, 0) + J.col(1) * point(k, 1);
    };
    const int pose = pose_at(row.place);
    add_own(kLens, row.by_lens);
    add_own(pose, row.linear.by_pose);
    add_cross(pose, row.linear.by_pose, kLens, row.by_lens);
    if (!has_wobble_) continue;
    add_own(kWobbles * row.place, row.by_wobble);
    add_cross(kLens, row.by_lens, kWobbles * row.place, row.by_wobble);
    add_cross(pose, row.linear.by_pose, kWobbles * row.place, row.by_wobble);
  }
  add_product(-1, by_point.middleRows(first, size), point_gradient, gradient_.segment(first, size));
  subtract_gram(&normal_(first, first), kAll, &by_point(first, 0), kAll, size);
}

void WindowEquations::eliminate(int place, Eigen::MatrixXd& normal, Eigen::VectorXd& gradient) {
  const int at = kWobbles * place;
  const int rest = kAll - at - kWobbles;
  const auto inverse_root = whiten<kWobbles>(normal, at, gradient);
  auto whitened = columns_.topRows(rest);
  whitened.setZero();
  add_product(1, normal.block(at + kWobbles, at, rest, kWobbles), inverse_root.transpose(), whitened);
  add_product(-1, whitened, whitened.transpose(), normal.bottomRightCorner(rest, rest), true);
  add_product(-1, whitened, gradient.segment(at, kWobbles), gradient.tail(rest));
}

void WindowEquations::take(PoseEquations& news) {
  const int open = kAll - (has_wobble_ ? kWobbles * first_open_ : kLens);
  for (int i = kAll - open; i < kAll; ++i) spare_normal_.col(i).tail(kAll - i) = normal_.col(i).tail(kAll - i);
  spare_gradient_ = gradient_;
  for (int place = first_open_; has_wobble_ && place < kWindow; ++place)
    eliminate(place, spare_normal_, spare_gradient_);

  for (int j = 0; j < kShared; ++j) {
    const int column = index_of_shared(j);
    news.gradient[j] = spare_gradient_[column];
    for (int i = j; i < kShared; ++i) {
      const int row = index_of_shared(i);
      news.normal(i, j) = spare_normal_(std::max(row, column), std::min(row, column));
    }
  }
  // What is left says nothing of the shared unknowns.
  for (int i = kLens; i < kAll; ++i) normal_.col(i).tail(kAll - i) -= spare_normal_.col(i).tail(kAll - i);
  gradient_.tail(kShared) -= spare_gradient_.tail(kShared);
}

void WindowEquations::close_wobbles_before(int place) {
  for (; has_wobble_ && first_open_ < place; ++first_open_) eliminate(first_open_, normal_, gradient_);
}

void WindowEquations::slide(const Link& link) {
  if (!has_wobble_) return;
  close_wobbles_before(1);
  const int oldest = pose_at(0);
  const int next = pose_at(1);
  const PoseMatrix tied = link.weights.asDiagonal() * link.carry;
  normal_.diagonal().segment<6>(oldest) += link.weights;
  normal_.block<6, 6>(oldest, next) -= tied;
  normal_.block<6, 6>(next, next) += link.carry.transpose() * tied;
  gradient_.segment<6>(oldest) += link.weights.cwiseProduct(link.offset);
  gradient_.segment<6>(next) -= tied.transpose() * link.offset;

  const int open = kWobbles * first_open_--;
  const int rest = oldest - open;
  const PoseMatrix inverse_root = whiten<6>(normal_, oldest, gradient_);
  auto whitened = columns_.topLeftCorner(rest, 6);
  for (int i = 0; i < rest; ++i) whitened.row(i) = (inverse_root * normal_.block<6, 1>(oldest, open + i)).transpose();
  add_product(-1, whitened, whitened.transpose(), normal_.block(open, open, rest, rest), true);
  add_product(-1, whitened, gradient_.tail(6), gradient_.segment(open, rest));

  // The wobbles move up, and the poses down.
  struct Run {
    int from, to, size;
  };
  const std::array<Run, 3> runs{{{open, open - kWobbles, kLens - open},
                                 {kLens, kLens, kLensStates},
                                 {pose_at(kWindow - 1), pose_at(kWindow - 2), 6 * (kWindow - 1)}}};
  normal_.swap(spare_normal_);
  gradient_.swap(spare_gradient_);
  normal_.setZero();
  normal_.diagonal().head(kLens).setOnes();
  gradient_.setZero();
  for (std::size_t j = 0; j < runs.size(); ++j) {
    gradient_.segment(runs[j].to, runs[j].size) = spare_gradient_.segment(runs[j].from, runs[j].size);
    for (std::size_t i = j; i < runs.size(); ++i) {
      normal_.block(runs[i].to, runs[j].to, runs[i].size, runs[j].size) =
          spare_normal_.block(runs[i].from, runs[j].from, runs[i].size, runs[j].size);
    }
  }
}

}  // namespace godwit::tight
