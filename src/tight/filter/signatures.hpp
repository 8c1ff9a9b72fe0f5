#pragma once

#include <Eigen/Core>

#include "image/matrix_kernel.hpp"

namespace godwit::tight {

/// For each supposed step, the error that it would by now have left in each state, and what the innovations say of its
/// size. The filter does to these errors whatever it does to its own.
struct Signatures {
  Signatures(int steps, int states)
      : errors(Eigen::MatrixXd::Zero(steps, states)),
        score(Eigen::VectorXd::Zero(steps)),
        information(Eigen::MatrixX3d::Zero(steps, 3)) {}

  /// `seen` is what each step would have added to a whitened innovation.
  void weigh(const Eigen::Ref<const Eigen::VectorXd>& seen, double innovation, double weight) {
    score += weight * innovation * seen;
    for (Eigen::Index apart = 0; apart < std::min(information.cols(), seen.size()); ++apart) {
      const Eigen::Index count = seen.size() - apart;
      information.col(apart).head(count) += weight * seen.head(count).cwiseProduct(seen.tail(count));
    }
  }

  /// Takes out what the filter's gains for those innovations have corrected.
  void correct(const Eigen::Ref<const Eigen::MatrixXd>& seen, const Eigen::Ref<const Eigen::MatrixXd>& gains) {
    add_product(-1, seen, gains.transpose(), errors);
  }

  Eigen::MatrixXd errors;  // a row for each step
  Eigen::VectorXd score;
  Eigen::MatrixX3d information;  // of each step with itself, and with the next two
};

}  // namespace godwit::tight
