#include "tight/sources/tracks/track_update.hpp"

#include <Eigen/LU>
#include <limits>
#include <utility>

namespace godwit {
namespace {

constexpr int kRows = TrackConstraint::kSize;
constexpr int kStates = tight::kSize + 6 * TrackConstraint::kWindow;
static_assert(tight::kFocalScale == tight::kSize - 1, "the focal length and the clones must lie side by side");

// For each row. Tracks that disagree a little are trusted less, and those that disagree more are dropped.
constexpr double kUsualChi2 = 1.5;
constexpr double kWorstChi2 = 20;
// For the sum of the last few changes that tracks have asked of the velocity.
constexpr double kWorstPullChi2 = 20;
constexpr double kDoubtedPullChi2 = 7;
constexpr double kPullKept = 0.8;
constexpr double kLeastPullMps = 0.01;
// The errors of a track's observations are not independent: they share the slope of the ground and the lens's faults.
constexpr double kTrackVariance = 1.3;

}  // namespace

TrackUpdate::TrackUpdate()
    : Ht_(kRows, kRows),
      residual_(kRows),
      cross_(kStates, kRows),
      predicted_(kRows, kRows),
      root_(kRows, kRows),
      spread_(kStates, kRows),
      whitened_(kRows),
      error_(kStates) {}

// Onto the clones as error_ would leave them.
TrackUpdate::Overlay TrackUpdate::fit_overlay(const TrackConstraint& evidence, const tight::Msckf& filter) const {
  const auto count = static_cast<double>(evidence.places().count());
  const auto for_each_pair = [&](auto visit) {
    for (int place = 0; place < TrackConstraint::kWindow; ++place) {
      if (!evidence.places()[place]) continue;
      const int slot = slot_of(evidence.keyframe_at(place));
      const PoseStep step = error_.segment<6>(tight::Msckf::index_of(slot));
      const Pose& clone = filter.cloned(slot);
      visit(evidence.T_m_c(place), Pose{so3_exp(step.head<3>()) * clone.R, clone.t + step.tail<3>()});
    }
  };
  Overlay overlay{.mean_m = Eigen::Vector3d::Zero(), .mean_e = Eigen::Vector3d::Zero()};
  for_each_pair([&](const Pose& T_m_c, const Pose& T_e_c) {
    overlay.R_e_m = T_e_c.R * T_m_c.R.transpose();
    overlay.mean_m += T_m_c.t / count;
    overlay.mean_e += T_e_c.t / count;
  });
  Eigen::Vector3d turn_e = Eigen::Vector3d::Zero();
  double spread_m = 0;
  double spread_e = 0;
  for_each_pair([&](const Pose& T_m_c, const Pose& T_e_c) {
    turn_e += so3_log(T_e_c.R * (overlay.R_e_m * T_m_c.R).transpose()) / count;
    spread_m += (T_m_c.t - overlay.mean_m).squaredNorm();
    spread_e += (T_e_c.t - overlay.mean_e).squaredNorm();
  });
  overlay.R_e_m = so3_exp(turn_e) * overlay.R_e_m;
  overlay.scale = std::sqrt(spread_e / spread_m);
  return overlay;
}

void TrackUpdate::linearise(const TrackConstraint& evidence, const tight::Msckf& filter, const Overlay& overlay) {
  const auto rows = evidence.rows();
  auto Ht = Ht_.leftCols(rank_);
  auto cross = cross_.leftCols(rank_);
  Eigen::Matrix<double, kRows, 1> gap = Eigen::Matrix<double, kRows, 1>::Zero();  // the overlay less the filter
  Ht.setZero();
  Ht.row(0) = rows.col(kRows - 1).transpose();
  gap[0] = -filter.state().additive[tight::kFocalScale];
  for (int place = 0; place < TrackConstraint::kWindow; ++place) {
    if (!evidence.places()[place]) continue;
    const int slot = slot_of(evidence.keyframe_at(place));
    const int row = 1 + 6 * slot;
    const Pose& T_m_c = evidence.T_m_c(place);
    const Eigen::Matrix3d R_e_c = overlay.R_e_m * T_m_c.R;
    Ht.middleRows<3>(row) = R_e_c.lazyProduct(rows.middleCols<3>(6 * place).transpose());
    Ht.middleRows<3>(row + 3) = R_e_c.lazyProduct(rows.middleCols<3>(6 * place + 3).transpose()) / overlay.scale;
    gap.segment<3>(row) = so3_log(R_e_c * filter.cloned(slot).R.transpose());
    gap.segment<3>(row + 3) =
        overlay.mean_e - filter.cloned(slot).t + overlay.R_e_m * (T_m_c.t - overlay.mean_m) * overlay.scale;
  }
  residual_.head(rank_) = evidence.values() + Ht.transpose().lazyProduct(gap);
  cross.setZero();
  for (int k = 0; k < rank_; ++k) {
    for (int i = 0; i < kRows; ++i) {
      if (Ht(i, k) != 0) cross.col(k) += Ht(i, k) * filter.covariance().col(tight::kFocalScale + i);
    }
    for (int i = 0; i <= k; ++i) predicted_(k, i) = Ht.col(i).dot(cross.col(k).tail<kRows>());
  }
}

double TrackUpdate::solve(double variance) {
  Eigen::Ref<Eigen::MatrixXd> root = root_.topLeftCorner(rank_, rank_);
  root = predicted_.topLeftCorner(rank_, rank_);
  root.diagonal().array() += variance;
  if (Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(root).info() != Eigen::Success)
    return std::numeric_limits<double>::infinity();
  error_.setZero();
  for (int k = 0; k < rank_; ++k) {
    spread_.col(k) = cross_.col(k);
    spread_.col(k).noalias() -= spread_.leftCols(k) * root.row(k).head(k).transpose();
    spread_.col(k) /= root(k, k);
    whitened_[k] = (residual_[k] - root.row(k).head(k).dot(whitened_.head(k))) / root(k, k);
    error_ += whitened_[k] * spread_.col(k);
  }
  return whitened_.head(rank_).squaredNorm() / rank_;
}

bool TrackUpdate::apply(const TrackConstraint& evidence, tight::Msckf& filter, tight::TrackRecord& record) {
  constexpr int kMostIterations = 5;
  constexpr double kSettled = 1e-3;
  rank_ = static_cast<int>(evidence.rows().rows());
  error_.setZero();
  Overlay overlay = fit_overlay(evidence, filter);
  double chi2 = 0;
  for (int i = 0; i < kMostIterations; ++i) {
    linearise(evidence, filter, overlay);
    chi2 = solve(kTrackVariance);
    if (!std::isfinite(chi2)) return false;
    const Overlay before = std::exchange(overlay, fit_overlay(evidence, filter));
    if ((overlay.R_e_m - before.R_e_m).norm() + std::abs(overlay.scale / before.scale - 1) < kSettled) break;
  }
  // Ground that moves shows only as a steady pull on the velocity, which would be lost among so many rows.
  const Eigen::Vector3d pull_e = error_.segment<3>(tight::kVelocity);
  const auto spread = spread_.middleRows<3>(tight::kVelocity).leftCols(rank_);
  const Eigen::Matrix3d pull_covariance = std::max(chi2, 1.0) * spread.lazyProduct(spread.transpose()) +
                                          square(kLeastPullMps) * Eigen::Matrix3d::Identity();
  record.pull_e *= kPullKept;
  record.pull_covariance *= square(kPullKept);
  const Eigen::Vector3d total_e = record.pull_e + pull_e;
  const double pull_chi2 = total_e.dot((record.pull_covariance + pull_covariance).inverse() * total_e);
  record.is_refused = chi2 > kWorstChi2 || pull_chi2 > (record.is_refused ? kDoubtedPullChi2 : kWorstPullChi2);
  record.disputed_e.setZero();
  if (record.is_refused) {
    if (chi2 <= kWorstChi2) record.disputed_e = error_.segment<3>(tight::kPosition);
    return false;
  }
  record.pull_e = total_e;
  record.pull_covariance += pull_covariance;
  if (chi2 > kUsualChi2) solve(kTrackVariance * square(chi2 / kUsualChi2));
  filter.update(error_, spread_.leftCols(rank_));
  filter.settle();
  return true;
}

}  // namespace godwit
