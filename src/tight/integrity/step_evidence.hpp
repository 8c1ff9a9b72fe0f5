#pragma once

#include "tight/filter/failure_mode.hpp"
#include "tight/filter/signatures.hpp"

namespace godwit::tight {

/// What the innovations say of one supposed step.
struct StepEvidence {
  double log_likelihood = 0;  // against no step
  Eigen::Vector3d size = Eigen::Vector3d::Zero();
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();  // of that size
};

/// For the step whose `axes` signatures begin at `row`. Its prior is a mixture of three sigmas that span the options'.
[[nodiscard]] StepEvidence step_evidence(const Signatures& signatures, int row, int axes,
                                         const FailureOptions& options);

}  // namespace godwit::tight
