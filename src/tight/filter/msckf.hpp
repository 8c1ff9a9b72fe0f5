#pragma once

#include <algorithm>
#include <vector>

#include "godwit/insight.hpp"
#include "inertial/start.hpp"
#include "tight/filter/prior.hpp"
#include "tight/filter/signatures.hpp"

namespace godwit::tight {

struct MsckfOptions {
  /// Over a longer stretch between two IMU samples, the aircraft may have done anything.
  double gap_s = 1;
  /// The most that the IMU's stated variance is multiplied by: ten times the sigma covers a badly mounted board.
  double most_imu_noise_factor = 100;
  /// Of the stated scale errors, the share that no constant gain explains. It counts as noise in a manoeuvre.
  double wandering_gain_share = 0.5;
  /// In squared sigmas: no one measurement counts for more.
  double most_chi2 = 12;
};

/// A camera pose, and the derivative of its attitude and position in Earth axes.
struct CameraPose {
  Pose T_e_c;
  Eigen::Matrix<double, 6, kSize> jacobian = Eigen::Matrix<double, 6, kSize>::Zero();
  /// Of the errors that belong to this pose alone.
  Eigen::Matrix<double, 6, 6> own_covariance = Eigen::Matrix<double, 6, 6>::Zero();
};

/// Which row of which source a measurement is, for whoever listens.
struct Label {
  std::string_view source;
  int axis = 0;
  bool is_assumed = false;  ///< What no sensor has measured says nothing against one.
};

/// A multi-state constraint Kalman filter: an error-state filter on the rotating Earth, with clones of past camera
/// poses. It knows no sensor but the IMU.
///
/// Updates gather in an error, which inject_error() moves into the state. Until then innovations are taken against the
/// state as it was.
class Msckf {
 public:
  using Row = Eigen::Matrix<double, 1, kSize>;

  Msckf(const ImuCalibration& imu, const Start& start, const Prior& prior, const MsckfOptions& options = {},
        int supposed_steps = 0);

  void advance(ImuSample sample);
  /// Brings the covariance up to the last sample. Call it before anything below.
  void propagate();

  void observe(const Row& h, double innovation, double variance, const Label& label = {});
  /// Calls `observe_all`, which may only observe() and read. The covariance then changes once for them all.
  void observe_together(auto observe_all) {
    holds_gains_ = true;
    observe_all();
    holds_gains_ = false;
    release_gains();
  }
  /// A measurement of north and east that may move only the position, and all its clones with it.
  void observe_place(const Eigen::Matrix<double, 2, kSize>& H, const Eigen::Vector2d& innovation,
                     const Eigen::Matrix2d& noise);
  /// An update worked out elsewhere: the covariance loses gain * gain'. The caller corrects the signatures.
  void update(const Eigen::VectorXd& error, const Eigen::Ref<const Eigen::MatrixXd>& gain);
  void inject_error();
  /// For a step that has been found: the covariance gains spread * spread'.
  void open(const Eigen::Ref<const Eigen::MatrixXd>& spread);
  void correct(const Eigen::VectorXd& error) { error_ += error; }
  [[nodiscard]] Signatures& signatures() { return signatures_; }
  /// The sum of all its corrections.
  [[nodiscard]] const Vector& corrected() const { return corrected_; }
  /// How often it has been opened.
  [[nodiscard]] int openings() const { return openings_; }
  void set_aided(bool is_velocity_measured) { is_aided_ = is_velocity_measured; }

  /// The listener must outlive the filter.
  void show_innovations_to(const InnovationListener& listener) { listener_ = &listener; }
  void show(const Label& label, double innovation, double variance) const;

  /// H P H'
  template <int Rows>
  [[nodiscard]] Eigen::Matrix<double, Rows, Rows> covariance_of(const Eigen::Matrix<double, Rows, kSize>& H) const;

  /// Replaces a clone.
  void clone(int slot, const CameraPose& camera);
  [[nodiscard]] const Pose& cloned(int slot) const { return clones_[slot]; }
  [[nodiscard]] static int index_of(int slot) { return kSize + 6 * slot; }

  /// Adds variance to a block. That of attitude, velocity or position is given north, east and down.
  void inflate(int index, const Eigen::Vector3d& variance);
  /// Adds variance on each level axis to the position and all its clones together. The two states from `opposite`
  /// on, north and east, move the other way.
  void inflate_place(double variance, std::optional<int> opposite = std::nullopt);
  /// Adds the variance of one error that moves several states together.
  void inflate_along(const Vector& direction, double variance) {
    P_.topLeftCorner<kSize, kSize>().noalias() += (variance * direction) * direction.transpose();
  }
  void inflate_one(int index, double variance) { P_(index, index) += variance; }
  /// Adds the variance of a turn of the whole flight, with its wind and its clones, about the vertical at a place.
  void inflate_heading(double variance, const Eigen::Vector3d& pivot_e);
  /// Cuts the ties of some states to all others, and keeps their own covariance.
  void detach(int index, int count);
  /// Gives one state a new variance, and cuts its ties to the others.
  void reinitialise(int index, double variance);
  /// The same, and sets it to zero.
  void forget(int index, double variance) {
    replace(index, 0);
    reinitialise(index, variance);
  }
  /// At the start: some states have this covariance.
  void set_covariance(int index, const Eigen::Ref<const Eigen::MatrixXd>& covariance) {
    P_.block(index, index, covariance.rows(), covariance.cols()) = covariance;
  }
  /// At the start: the position has the further error J * (that of the states from `index` on).
  template <int Columns>
  void tie_position_to(int index, const Eigen::Matrix<double, 3, Columns>& J) {
    const Eigen::Matrix<double, 3, Columns> shared = J * P_.block<Columns, Columns>(index, index);
    P_.block<3, Columns>(kPosition, index) = shared;
    P_.block<Columns, 3>(index, kPosition) = shared.transpose();
    P_.block<3, 3>(kPosition, kPosition) += shared * J.transpose();
  }
  /// Multiplies the variances that the gyro and the accelerometer are taken to add. It lowers neither past `least`
  /// times the stated one.
  void scale_imu_noise(const Eigen::Array2d& factors, double least) {
    imu_noise_factors_ =
        (imu_noise_factors_ * factors).max(imu_noise_factors_.min(least)).min(options_.most_imu_noise_factor);
  }
  [[nodiscard]] const Eigen::Array2d& imu_noise_factors() const { return imu_noise_factors_; }
  /// All the variance that the two have added to each axis of the attitude and of the velocity.
  [[nodiscard]] const Eigen::Array2d& imu_noise_sums() const { return imu_noise_sums_; }
  /// For a jump. Neither touches the covariance.
  void replace(const State& x);
  void replace(int index, double value);

  [[nodiscard]] const State& state() const { return x_; }
  [[nodiscard]] const Motion& motion() const { return strapdown_.motion(); }
  [[nodiscard]] const Eigen::Matrix3d& R_e_n() const { return strapdown_.R_e_n(); }
  [[nodiscard]] const Eigen::MatrixXd& covariance() const { return P_; }
  [[nodiscard]] double sigma(int index) const { return std::sqrt(std::max(P_(index, index), 0.0)); }
  template <int Count>
  [[nodiscard]] Eigen::Matrix<double, Count, 1> sigmas(int index) const {
    return P_.diagonal().segment<Count>(index).cwiseMax(0).cwiseSqrt();
  }
  /// The covariance of attitude, velocity or position, north, east and down.
  [[nodiscard]] Eigen::Matrix3d covariance_n(int index) const;
  /// As Estimate has it.
  [[nodiscard]] Eigen::Matrix<double, 9, 9> motion_covariance_n() const;
  [[nodiscard]] double heading_variance() const { return covariance_n(kAttitude)(2, 2); }
  [[nodiscard]] const StateModel& model(int index) const { return models_[index]; }
  [[nodiscard]] double unpropagated_s() const { return strapdown_.span_s(); }
  /// Brings the clones' covariance up to all corrections since the last call. Only tracks depend on that, so call it
  /// before they are fused.
  void carry_clones();

 private:
  void integrate_rates();
  void add_process_noise();
  // null_space.cpp
  void carry_turn(int vector, int attitude, const Eigen::Matrix3d& G);
  /// For the error that is about to be injected.
  void carry_present();

  void release_gains();

  MsckfOptions options_;
  const InnovationListener* listener_ = nullptr;
  std::array<StateModel, kSize> models_;
  State x_;
  Strapdown strapdown_;
  Eigen::Array2d imu_noise_factors_ = Eigen::Array2d::Ones();
  Eigen::Array2d imu_noise_sums_ = Eigen::Array2d::Zero();
  std::vector<Pose> clones_;
  Eigen::MatrixXd P_;
  Eigen::VectorXd error_;
  Eigen::VectorXd uncarried_;  // the sum of the corrections that carry_clones() has yet to see
  Eigen::MatrixXd gains_;      // whose squares the covariance has yet to lose
  Signatures signatures_;
  Eigen::MatrixXd seen_;  // of each supposed step, by the measurements that gave those gains
  Vector corrected_ = Vector::Zero();
  int openings_ = 0;
  bool is_aided_ = true;
  int held_gains_ = 0;
  bool holds_gains_ = false;
  Eigen::Matrix<double, Eigen::Dynamic, 9> columns_;  // scratch space
};

template <int Rows>
Eigen::Matrix<double, Rows, Rows> Msckf::covariance_of(const Eigen::Matrix<double, Rows, kSize>& H) const {
  std::array<int, kSize> used{};  // a measurement bears on few of the states
  int count = 0;
  for (int i = 0; i < kSize; ++i) {
    if (!H.col(i).isZero(0)) used[count++] = i;
  }
  Eigen::Matrix<double, Rows, Rows> covariance = Eigen::Matrix<double, Rows, Rows>::Zero();
  for (int j = 0; j < count; ++j) {
    Eigen::Matrix<double, Rows, 1> shared = Eigen::Matrix<double, Rows, 1>::Zero();
    for (int i = 0; i < count; ++i) shared += P_(used[i], used[j]) * H.col(used[i]);
    covariance.noalias() += shared * H.col(used[j]).transpose();
  }
  return covariance;
}

// The usual sizes are compiled once.
extern template Eigen::Matrix<double, 1, 1> Msckf::covariance_of(const Eigen::Matrix<double, 1, kSize>&) const;
extern template Eigen::Matrix<double, 3, 3> Msckf::covariance_of(const Eigen::Matrix<double, 3, kSize>&) const;

}  // namespace godwit::tight
