#include "tight/sources/tracks/jello_filter.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <utility>

#include "core/geometry/solvers.hpp"
#include "image/matrix_kernel.hpp"
#include "odometry/mapping/point_block.hpp"

namespace godwit::tight {
namespace {

/// A sum over the bands, each with its own weight.
using BandSum = Eigen::Matrix<double, 24, 1>;

Eigen::Matrix3d information_of(const BandSum& sum) { return Eigen::Matrix3d(sum.data()); }
Eigen::Matrix3d by_shift_of(const BandSum& sum) { return Eigen::Matrix3d(sum.data() + 9); }

}  // namespace

JelloFilter::JelloFilter(const JelloOptions& options) : options_(options), waves_(kWaves) {
  for (int band = 0; band < kBands; ++band) {
    const double row = (band + 0.5) / kBands - 0.5;
    for (int power = 0; power < 5; ++power) powers_(band, power) = std::pow(row, power);
    for (int wave = 0; wave < kWaves; ++wave) {
      const double c = std::cos(2 * kPi * cycles_of(wave) * row);
      const double s = std::sin(2 * kPi * cycles_of(wave) * row);
      waves_[wave].row(band) << c, c * row, c * row * row, s, s * row, s * row * row, c * c, c * s, s * s;
    }
  }
}

void JelloFilter::gather(const CameraModel& camera, const Scene& scene, double variance) {
  for (Bands& bands : bands_) {
    bands.turn.setZero();
    bands.shift_information.setZero();
    bands.shift_gradient.setZero();
  }
  for (const Landmark& point : scene.points()) {
    if (point.is_dead || point.observation_count < options_.fewest_observations) continue;
    for (const Observation& observation : point.seen()) {
      const std::int64_t age = scene.newest() - observation.keyframe;
      if (age >= kKeyframes) continue;
      const Keyframe& keyframe = scene.keyframe(observation.keyframe);
      const WeighedObservation weighed = weigh(keyframe.T_m_c, point.position_m, observation, variance);
      const double shown = 1 - options_.hidden_observations / point.observation_count;
      const double weight = square(weighed.root_weight);
      const Eigen::Matrix<double, 3, 2> Jt =
          (observation.whitening * turn_jacobian(observation.normalised)).transpose();
      const double row = camera.row_share(observation.pixel.cast<double>());
      const Eigen::Matrix<double, 3, 2> St = (observation.whitening * normalise_jacobian(weighed.point_c)).transpose();
      Bands& bands = bands_[age];
      bands.shift_information.noalias() += shown * weight * St * St.transpose();
      bands.shift_gradient.noalias() += weight * St * weighed.residual;
      auto band = bands.turn.col(std::clamp(static_cast<int>((row + 0.5) * kBands), 0, kBands - 1));
      Eigen::Map<Eigen::Matrix3d>(band.data()).noalias() += shown * weight * Jt * Jt.transpose();
      Eigen::Map<Eigen::Matrix3d>(band.data() + 9).noalias() += shown * weight * St * Jt.transpose();
      band.tail<3>().noalias() += weight * Jt * weighed.residual;
    }
  }
}

JelloFilter::SmoothPart JelloFilter::smooth_part(const Bands& bands, double focal_px) const {
  Eigen::Matrix<double, 24, 5> sums = Eigen::Matrix<double, 24, 5>::Zero();
  add_product(1, bands.turn, powers_, sums);
  SmoothMatrix normal = SmoothMatrix::Zero();
  SmoothVector gradient;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j <= i; ++j) normal.block<3, 3>(3 * i, 3 * j) = information_of(sums.col(i + j));
    normal.block<3, 3>(9, 3 * i) = by_shift_of(sums.col(i));
    gradient.segment<3>(3 * i) = sums.col(i).tail<3>();
  }
  normal.block<3, 3>(9, 9) = bands.shift_information;
  gradient.tail<3>() = bands.shift_gradient;
  normal.diagonal().array() += 1e-6;  // for a frame with hardly any points
  normal.diagonal().segment<3>(3).array() += square(focal_px / (2 * options_.rocking_sigma_px));
  normal.diagonal().segment<3>(6).array() += square(focal_px / (4 * options_.bend_sigma_px));
  SmoothPart smooth{SmoothMatrix::Identity(), gradient};
  factor_in_place(normal);
  for (int i = 0; i < kSmooth; ++i) solve_lower(normal, smooth.inverse_root.col(i));
  smooth.whitened = smooth.inverse_root.lazyProduct(gradient);
  return smooth;
}

JelloFilter::Fit JelloFilter::fit(const Bands& bands, const SmoothPart& smooth, int wave) const {
  Eigen::Matrix<double, 24, 9> sums = Eigen::Matrix<double, 24, 9>::Zero();
  add_product(1, bands.turn, waves_[wave], sums);
  Eigen::Matrix<double, kSmooth, 6> shared;
  AmplitudeMatrix normal;
  Amplitudes gradient;
  for (int i = 0; i < 2; ++i) {
    for (int power = 0; power < 3; ++power)
      shared.block<3, 3>(3 * power, 3 * i) = information_of(sums.col(3 * i + power));
    shared.block<3, 3>(9, 3 * i) = by_shift_of(sums.col(3 * i));
    for (int j = 0; j < 2; ++j) normal.block<3, 3>(3 * i, 3 * j) = information_of(sums.col(6 + i + j));
    normal.block<3, 3>(3 * i, 3 * i) += usual_information_;
    gradient.segment<3>(3 * i) = sums.col(3 * i).tail<3>();
  }
  const Eigen::Matrix<double, kSmooth, 6> whitened = smooth.inverse_root.lazyProduct(shared);
  normal -= whitened.transpose().lazyProduct(whitened);
  gradient -= whitened.transpose().lazyProduct(smooth.whitened);
  const Amplitudes amplitudes_rad = solve_definite(normal, gradient);
  return {wave, amplitudes_rad.dot(gradient), amplitudes_rad,
          smooth.inverse_root.transpose().lazyProduct(SmoothVector(smooth.whitened - whitened * amplitudes_rad))};
}

JelloFilter::Fit JelloFilter::best_nearby(const Bands& bands, const SmoothPart& smooth) const {
  Fit best{.wave = usual_wave_, .gain = -1};
  for (int wave = std::max(usual_wave_ - options_.nearby_steps, 0);
       wave <= std::min(usual_wave_ + options_.nearby_steps, kWaves - 1); ++wave) {
    Fit found = fit(bands, smooth, wave);
    found.gain -= square(wave - usual_wave_);  // the motor seldom strays far
    if (found.gain > best.gain) best = found;
  }
  return best;
}

void JelloFilter::learn(const Bands& bands, double focal_px) {
  const SmoothPart smooth = smooth_part(bands, focal_px);
  const double share = 1 / std::min(++learned_ + 1.0, options_.memory);
  for (int wave = 0; wave < kWaves; ++wave)
    spectrum_[wave] += share * (fit(bands, smooth, wave).gain - spectrum_[wave]);
  usual_wave_ = static_cast<int>(std::ranges::max_element(spectrum_) - spectrum_.begin());
  const Fit best = best_nearby(bands, smooth);
  // Per axis, and over the rows, whose variance is a twelfth.
  rocking_rad2_ += share * (best.smooth.segment<3>(3).squaredNorm() / 3 / 12 - rocking_rad2_);
  const Amplitudes& found = best.amplitudes_rad;
  const Eigen::Matrix3d covariance =
      (found.head<3>() * found.head<3>().transpose() + found.tail<3>() * found.tail<3>().transpose()) / 2 +
      square(options_.least_sigma_px / focal_px) * Eigen::Matrix3d::Identity();
  usual_covariance_ += share * (covariance - usual_covariance_);
  usual_information_ = usual_covariance_.inverse();
}

std::optional<WobblePrior> JelloFilter::prior() const {
  if (!is_rolling_ || learned_ == 0) return std::nullopt;
  const double ramp_rad = std::sqrt(12 * rocking_rad2_);
  WobblePrior prior{
      .ramp_rad = ramp_rad, .bend_rad = options_.bend_share * ramp_rad, .cycles_sigma = options_.cycles_sigma};
  Eigen::Matrix3d left = usual_covariance_;
  for (int axis = 0; axis < 2; ++axis) {
    int pivot = 0;
    const double variance = left.diagonal().maxCoeff(&pivot);
    prior.wave_rad.col(axis) = left.col(pivot) / std::sqrt(variance);
    left -= prior.wave_rad.col(axis) * prior.wave_rad.col(axis).transpose();
  }
  return prior;
}

void JelloFilter::find(const CameraModel& camera, Scene& scene, double variance) {
  constexpr int kTeachingAge = 3;  // by then its first rows have points with a depth
  is_rolling_ = std::abs(camera.readout_s()) >= options_.least_readout_s;
  if (!is_rolling_ || scene.newest() - scene.anchor() < kTeachingAge + 2) return;
  if (learned_ == 0) {
    usual_covariance_ = square(options_.first_sigma_px / camera.focal_px()) * Eigen::Matrix3d::Identity();
    usual_information_ = usual_covariance_.inverse();
  }
  gather(camera, scene, variance);
  learn(bands_[kTeachingAge], camera.focal_px());

  const int count = static_cast<int>(std::min<std::int64_t>(kKeyframes, scene.newest() + 1 - scene.anchor()));
  for (int age = 0; age < count; ++age) {
    const Fit found = best_nearby(bands_[age], smooth_part(bands_[age], camera.focal_px()));
    Keyframe& keyframe = scene.keyframe(scene.newest() - age);
    keyframe.jello = {cycles_of(found.wave), found.amplitudes_rad.reshaped(3, 2)};
    keyframe.jello.pose_step << found.smooth.head<3>(), -found.smooth.tail<3>();
  }
}

}  // namespace godwit::tight
