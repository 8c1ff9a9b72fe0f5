#include "filter_step.hpp"

#include <Eigen/Cholesky>

#include "core/geometry/so3.hpp"
#include "files/cpu_time.hpp"
#include "inertial/imu_noise.hpp"
#include "paper/filter/so3_filter.hpp"

namespace godwit::bench {
namespace {

using so3::kSize;
using so3::Matrix;

constexpr double kDtS = 0.01;
constexpr double kMagVariance = 9e4;

/// The same step as a textbook has it, with fixed-size Eigen matrices.
class DenseFilter {
 public:
  explicit DenseFilter(const So3Filter& like) : x_(like.state()), R_n_reset_(x_.R_n_b), P_(like.covariance()) {}

  void step(const ImuSample& sample, const Eigen::Vector3d& field_b_nt, const Eigen::Vector3d& field_n_nt) {
    Matrix reset = Matrix::Identity();
    reset.topLeftCorner<3, 3>() = x_.R_n_b.transpose() * R_n_reset_;
    R_n_reset_ = x_.R_n_b;
    P_ = reset * P_ * reset.transpose();

    const LocalEarth earth(x_.position);
    const so3::Transition blocks = so3::transition(x_, earth, kDtS);
    x_ = so3::advanced(x_, earth, kDtS);
    Matrix Ft = Matrix::Identity();
    blocks.apply_on_right(Ft);
    P_ = Ft.transpose() * P_ * Ft;
    So3Filter::add_process_noise(blocks, imu_, MagCalibration().bias_random_walk, P_);

    const so3::Prediction3 gyro = so3::predict_gyro(x_, earth);
    const so3::Prediction3 accel = so3::predict_accel(x_);
    const so3::Prediction3 mag = so3::predict_mag(x_, field_n_nt);
    const ImuNoise noise = imu_noise(imu_, sample, kDtS);
    Eigen::Matrix<double, 9, kSize> H;
    Eigen::Matrix<double, 9, 1> innovation;
    Eigen::Matrix<double, 9, 1> variance;
    H << gyro.jacobian, accel.jacobian, mag.jacobian;
    innovation << sample.rate_b - gyro.value, sample.specific_force_b - accel.value, field_b_nt - mag.value;
    variance << Eigen::Vector3d::Constant(noise.gyro / kDtS), Eigen::Vector3d::Constant(noise.accel / kDtS),
        Eigen::Vector3d::Constant(kMagVariance);
    const Eigen::Matrix<double, 9, kSize> HP = H * P_;
    Eigen::Matrix<double, 9, 9> S = HP * H.transpose();
    S.diagonal() += variance;
    const Eigen::Matrix<double, kSize, 9> K = S.llt().solve(HP).transpose();
    P_ -= K * HP;
    P_ = ((P_ + P_.transpose()) / 2).eval();
    x_ = so3::plus(x_, earth, K * innovation);
  }

  [[nodiscard]] const Matrix& covariance() const { return P_; }

 private:
  ImuCalibration imu_;
  so3::State x_;
  Eigen::Matrix3d R_n_reset_;
  Matrix P_;
};

}  // namespace

StepTimes time_filter_step() {
  constexpr int kSteps = 2000;
  const Uncertain3 loose{.sigma = {0.01, 0.01, 0.01}};
  const Start start{.imu = {.specific_force_b = {0, 0, -9.8}},
                    .position = {0.8, 0.1, 900},
                    .position_sigma_n = {1, 2, 3},
                    .velocity_n = {{25, 3, 0}, {1, 1, 1}},
                    .alignment = {Eigen::Matrix3d::Identity(), 0.01, loose, loose, loose, loose},
                    .heading_sigma_rad = 0.02};
  const Eigen::Vector3d field_nt(20000, 1000, 45000);
  const auto sample = [&](int step) { return ImuSample{from_seconds(step * kDtS), {0, 0, 0}, {0, 0, -9.8}}; };
  StepTimes best{1e9, 1e9};
  for (int round = 0; round < 9; ++round) {
    So3Filter sparse(start, {}, {}, {.delay_sigma_s = 0});
    DenseFilter dense(sparse);
    const double before_s = thread_cpu_s();
    for (int i = 1; i <= kSteps; ++i) {
      sparse.step(sample(i));
      const so3::Prediction3 mag = so3::predict_mag(sparse.state(), field_nt);
      sparse.observe(mag.jacobian, field_nt - mag.value, Eigen::Vector3d::Constant(kMagVariance));
    }
    const double between_s = thread_cpu_s();
    for (int i = 1; i <= kSteps; ++i) dense.step(sample(i), field_nt, field_nt);
    best.dense_us = std::min(best.dense_us, 1e6 * (thread_cpu_s() - between_s) / kSteps);
    best.sparse_us = std::min(best.sparse_us, 1e6 * (between_s - before_s) / kSteps);
    best.covariance_gap =
        (sparse.covariance().diagonal().array() / dense.covariance().diagonal().array() - 1).abs().maxCoeff();
  }
  return best;
}

}  // namespace godwit::bench
