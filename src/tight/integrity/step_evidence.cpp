#include "tight/integrity/step_evidence.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>

namespace godwit::tight {

StepEvidence step_evidence(const Signatures& signatures, int row, int axes, const FailureOptions& options) {
  Eigen::Vector3d score = Eigen::Vector3d::Zero();
  Eigen::Matrix3d information = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d used = Eigen::Matrix3d::Zero();
  for (int i = 0; i < axes; ++i) {
    used(i, i) = 1;
    score[i] = signatures.score[row + i];
    for (int j = i; j < axes; ++j) information(i, j) = information(j, i) = signatures.information(row + i, j - i);
  }

  const std::array variances{square(options.least_sigma), options.least_sigma * options.most_sigma,
                             square(options.most_sigma)};
  std::array<StepEvidence, variances.size()> each;
  for (std::size_t k = 0; k < each.size(); ++k) {
    const Eigen::Matrix3d narrowing = Eigen::Matrix3d::Identity() + variances[k] * information;
    each[k].covariance = variances[k] * narrowing.inverse() * used;
    each[k].size = each[k].covariance * score;
    each[k].log_likelihood = (score.dot(each[k].size) - std::log(narrowing.determinant())) / 2;
  }

  const double most = std::ranges::max(each, {}, &StepEvidence::log_likelihood).log_likelihood;
  StepEvidence all;
  double sum = 0;
  for (const StepEvidence& one : each) {
    const double weight = std::exp(one.log_likelihood - most);
    sum += weight;
    all.size += weight * one.size;
    all.covariance += weight * (one.covariance + one.size * one.size.transpose());
  }
  all.log_likelihood = most + std::log(sum / static_cast<double>(each.size()));
  all.size /= sum;
  all.covariance = all.covariance / sum - all.size * all.size.transpose();
  return std::isfinite(all.log_likelihood) ? all : StepEvidence{};
}

}  // namespace godwit::tight
