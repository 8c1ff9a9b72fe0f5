#pragma once

#include <Eigen/Core>
#include <random>

namespace godwit::test {

/// The derivative at zero of a function of `columns` numbers, by central differences.
template <typename Function>
Eigen::MatrixXd differences(int columns, double step, Function value_at) {
  Eigen::MatrixXd J;
  for (int i = 0; i < columns; ++i) {
    const Eigen::VectorXd dx = step * Eigen::VectorXd::Unit(columns, i);
    const Eigen::VectorXd ahead = value_at(dx);
    const Eigen::VectorXd behind = value_at(Eigen::VectorXd(-dx));
    J.conservativeResize(ahead.size(), columns);
    J.col(i) = (ahead - behind) / (2 * step);
  }
  return J;
}

inline double largest_gap(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  return (a - b).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  double normal(double sigma = 1) { return sigma * normal_(engine_); }
  Eigen::Vector3d normal3(double sigma = 1) { return Eigen::Vector3d{normal(sigma), normal(sigma), normal(sigma)}; }

 private:
  std::mt19937 engine_;
  std::normal_distribution<double> normal_;
};

}  // namespace godwit::test
