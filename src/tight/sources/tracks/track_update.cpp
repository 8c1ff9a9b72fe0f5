#include "tight/sources/tracks/track_update.hpp"

#include <Eigen/LU>
#include <limits>
#include <utility>

#include "core/geometry/solvers.hpp"
#include "image/matrix_kernel.hpp"

namespace godwit::tight {
namespace {

constexpr int kRows = TrackConstraint::kUnknowns;
constexpr int kStates = kSize + 6 * TrackConstraint::kWindow;

}  // namespace

TrackUpdate::TrackUpdate(const TrackUpdateOptions& options)
    : options_(options),
      Ht_(kRows, kRows),
      innovation_(kRows),
      cross_(kStates, kRows),
      predicted_(kRows, kRows),
      root_(kRows, kRows),
      gain_(kStates, kRows),
      whitened_(kRows),
      error_(kStates) {}

// Onto the clones as error_ would leave them.
TrackUpdate::Similarity TrackUpdate::fit_similarity(const TrackConstraint& constraint, const Msckf& filter) const {
  const auto count = static_cast<double>(constraint.places().count());
  const auto for_each_pair = [&](auto visit) {
    for (int place = 0; place < TrackConstraint::kWindow; ++place) {
      if (!constraint.places()[place]) continue;
      const int slot = CloneWindow::slot_of(constraint.keyframe_at(place));
      const PoseStep step = error_.segment<6>(Msckf::index_of(slot));
      const Pose& clone = filter.cloned(slot);
      visit(constraint.T_m_c(place), Pose{so3_exp(step.head<3>()) * clone.R, clone.t + step.tail<3>()});
    }
  };
  Similarity similarity{.mean_m = Eigen::Vector3d::Zero(), .mean_e = Eigen::Vector3d::Zero()};
  for_each_pair([&](const Pose& T_m_c, const Pose& T_e_c) {
    similarity.R_e_m = T_e_c.R * T_m_c.R.transpose();
    similarity.mean_m += T_m_c.t / count;
    similarity.mean_e += T_e_c.t / count;
  });
  Eigen::Vector3d turn_e = Eigen::Vector3d::Zero();
  double scatter_m = 0;
  double scatter_e = 0;
  for_each_pair([&](const Pose& T_m_c, const Pose& T_e_c) {
    turn_e += so3_log(T_e_c.R * (similarity.R_e_m * T_m_c.R).transpose()) / count;
    scatter_m += (T_m_c.t - similarity.mean_m).squaredNorm();
    scatter_e += (T_e_c.t - similarity.mean_e).squaredNorm();
  });
  similarity.R_e_m = so3_exp(turn_e) * similarity.R_e_m;
  similarity.scale = std::sqrt(scatter_e / scatter_m);
  return similarity;
}

// The rows say nothing of turning or scaling the odometry's poses. But those share their noise with the innovation, and
// would so tell a little of the scale, always the same way. The clones do not, so the rows are made blind to theirs.
void TrackUpdate::move_null_space(const TrackConstraint& constraint, const Msckf& filter,
                                  const Similarity& similarity) {
  using Column = Eigen::Matrix<double, kRows, 1>;
  Column scaling = Column::Zero();
  Eigen::Matrix<double, kRows, 3> turning = Eigen::Matrix<double, kRows, 3>::Zero();
  Eigen::Matrix<double, kRows, 3> mean_turn = Eigen::Matrix<double, kRows, 3>::Zero();
  const Eigen::Matrix3d R_now_first = similarity.R_e_m * first_.R_e_m.transpose();
  for (int place = 0; place < TrackConstraint::kWindow; ++place) {
    if (!constraint.places()[place]) continue;
    const int slot = CloneWindow::slot_of(constraint.keyframe_at(place));
    const int row = kLensStates + 6 * slot;
    const Eigen::Vector3d lever_e = filter.cloned(slot).t - first_.mean_e;
    scaling.segment<3>(row + 3) = R_now_first * lever_e;
    // The covariance knows a turn of the whole flight by the clones as they were before the update, however far that
    // will move them.
    turning.middleRows<3>(row).setIdentity();
    turning.middleRows<3>(row + 3) = -skew(lever_e);
    mean_turn.middleRows<3>(row).diagonal().setConstant(1 / static_cast<double>(constraint.places().count()));
  }
  for (int k = 0; k < rank_; ++k) {
    Eigen::Map<Column> h(Ht_.col(k).data());
    h -= scaling * (scaling.dot(h) / scaling.squaredNorm());
    const Eigen::Vector3d by_turn = turning.transpose() * h;
    h -= mean_turn * by_turn;
  }
}

void TrackUpdate::linearise(const TrackConstraint& constraint, const Msckf& filter, const Similarity& similarity) {
  const auto rows = constraint.rows();
  auto Ht = Ht_.leftCols(rank_);
  auto cross = cross_.leftCols(rank_);
  Eigen::Matrix<double, kRows, 1> gap = Eigen::Matrix<double, kRows, 1>::Zero();  // the similarity less the filter
  Ht.setZero();
  Ht.topRows<kLensStates>() = rows.rightCols<kLensStates>().transpose();
  gap.head<kLensStates>() = constraint.lens() - lens_states(filter.state());
  for (int place = 0; place < TrackConstraint::kWindow; ++place) {
    if (!constraint.places()[place]) continue;
    const int slot = CloneWindow::slot_of(constraint.keyframe_at(place));
    const int row = kLensStates + 6 * slot;
    const Pose& T_m_c = constraint.T_m_c(place);
    const Eigen::Matrix3d R_e_c = similarity.R_e_m * T_m_c.R;
    Ht.middleRows<3>(row) = R_e_c.lazyProduct(rows.middleCols<3>(6 * place).transpose());
    Ht.middleRows<3>(row + 3) = R_e_c.lazyProduct(rows.middleCols<3>(6 * place + 3).transpose()) / similarity.scale;
    gap.segment<3>(row) = so3_log(R_e_c * filter.cloned(slot).R.transpose());
    gap.segment<3>(row + 3) =
        similarity.mean_e - filter.cloned(slot).t + similarity.R_e_m * (T_m_c.t - similarity.mean_m) * similarity.scale;
  }
  move_null_space(constraint, filter, similarity);
  innovation_.head(rank_) = constraint.values() + Ht.transpose().lazyProduct(gap);
  cross.setZero();
  add_product(1, filter.covariance().rightCols<kRows>(), Ht, cross);
  auto H = root_.topRows(rank_);  // its room is free until solve()
  H = Ht.transpose();
  predicted_.topLeftCorner(rank_, rank_).setZero();
  add_product(1, H, cross.bottomRows<kRows>(), predicted_, true);
}

double TrackUpdate::solve(double variance) {
  Eigen::Ref<Eigen::MatrixXd> root = root_.topLeftCorner(rank_, rank_);
  root = predicted_.topLeftCorner(rank_, rank_);
  root.diagonal().array() += variance;
  if (!factor_in_place(root)) return std::numeric_limits<double>::infinity();
  error_.setZero();
  for (int k = 0; k < rank_; ++k) {
    gain_.col(k) = cross_.col(k);
    add_product(-1, gain_.leftCols(k), root.row(k).head(k).transpose(), gain_.col(k));
    gain_.col(k) /= root(k, k);
    whitened_[k] = (innovation_[k] - root.row(k).head(k).dot(whitened_.head(k))) / root(k, k);
    error_ += whitened_[k] * gain_.col(k);
  }
  return whitened_.head(rank_).squaredNorm() / rank_;
}

void TrackUpdate::weigh_failures(double weight, Signatures& signatures) {
  seen_.resize(signatures.errors.rows(), kRows);
  seen_.setZero();
  add_product(1, signatures.errors.rightCols<kRows>(), Ht_.leftCols(rank_), seen_.leftCols(rank_));
  for (int k = 0; k < rank_; ++k) {
    add_product(-1, seen_.leftCols(k), root_.row(k).head(k).transpose(), seen_.col(k));
    seen_.col(k) /= root_(k, k);
    signatures.weigh(seen_.col(k), whitened_[k], weight);
  }
}

bool TrackUpdate::apply(const TrackConstraint& constraint, Msckf& filter, bool are_witnesses) {
  rank_ = static_cast<int>(constraint.rows().rows());
  filter.carry_clones();
  error_.setZero();
  Similarity similarity = first_ = fit_similarity(constraint, filter);
  double chi2 = 0;
  for (int i = 0; i < options_.most_iterations; ++i) {
    linearise(constraint, filter, similarity);
    chi2 = solve(1);
    if (!std::isfinite(chi2)) return false;
    const Similarity before = std::exchange(similarity, fit_similarity(constraint, filter));
    if ((similarity.R_e_m - before.R_e_m).norm() + std::abs(similarity.scale / before.scale - 1) <
        options_.settled_change)
      break;
  }
  constexpr double kHarmlessMps = 0.01;
  const Eigen::Vector3d change_e = error_.segment<3>(kVelocity);
  const auto velocity_gain = gain_.middleRows<3>(kVelocity).leftCols(rank_);
  const Eigen::Matrix3d expected = std::max(chi2, 1.0) * velocity_gain.lazyProduct(velocity_gain.transpose()) +
                                   square(kHarmlessMps) * Eigen::Matrix3d::Identity();
  velocity_chi2_ = change_e.dot(expected.inverse() * change_e);
  if (chi2 > options_.worst_chi2) {
    if (are_witnesses) weigh_failures(options_.refused_chi2 / (chi2 * rank_), filter.signatures());
    return false;
  }
  if (chi2 > options_.usual_chi2) solve(square(chi2 / options_.usual_chi2));
  weigh_failures(are_witnesses ? options_.evidence_share : 0, filter.signatures());
  filter.signatures().correct(seen_.leftCols(rank_), gain_.leftCols(rank_));
  for (int row = 0; row < rank_; ++row) filter.show({"tracks", row}, whitened_[row], 1);
  filter.update(error_, gain_.leftCols(rank_));
  filter.inject_error();
  return true;
}

}  // namespace godwit::tight
