#include "logs/checks/clock_match.hpp"

#include <Eigen/LU>
#include <Eigen/SVD>
#include <algorithm>
#include <cmath>

#include "core/sensors/plausibility.hpp"

namespace godwit {
namespace {

constexpr double kGyroStepS = 0.01;
constexpr std::size_t kMaxGyroSteps = 6 * 3600 * 100;
constexpr double kCoarseStepS = 0.04;
constexpr double kFineStepS = 0.001;
constexpr std::size_t kFewestTurns = 20;
constexpr std::size_t kNeighbours = 8;  // on each side, whose mean rate is taken for the slow part

struct RateFit {
  double correlation = 0;
  std::size_t turns = 0;
  std::optional<Eigen::Matrix3d> R_b_c;
};

class RateComparison {
 public:
  RateComparison(std::span<const ImageTurn> turns, const GyroIntegral& gyro) : gyro_(gyro) {
    std::vector<Eigen::Vector3d> rates_c;
    for (const ImageTurn& turn : turns) {
      from_s_.push_back(to_seconds(turn.span.from - turns.front().span.from));
      to_s_.push_back(to_seconds(turn.span.to - turns.front().span.from));
      rates_c.emplace_back(turn.rotation_c / to_seconds(turn.span.to - turn.span.from));
    }
    keep_quick_part(rates_c, image_rates_c_);
  }

  [[nodiscard]] double length_s() const { return to_s_.back(); }

  // With the first frame `shift_s` after the gyro's start. The correlation is that under the best-fitting mount.
  RateFit at(double shift_s) {
    const std::size_t first = std::ranges::lower_bound(from_s_, -shift_s) - from_s_.begin();
    const std::size_t end = std::ranges::lower_bound(to_s_, gyro_.length_s() - shift_s) - to_s_.begin();
    // A log that is shorter than the footage can cover no more than its own length.
    const double coverable = static_cast<double>(from_s_.size()) * std::min(1.0, gyro_.length_s() / length_s());
    if (end < first + kFewestTurns || 2 * static_cast<double>(end - first) < coverable) return {};
    rates_b_.clear();
    for (std::size_t i = first; i < end; ++i) {
      rates_b_.emplace_back((gyro_.angle_b(to_s_[i] + shift_s) - gyro_.angle_b(from_s_[i] + shift_s)) /
                            (to_s_[i] - from_s_[i]));
    }
    keep_quick_part(rates_b_, gyro_rates_b_);
    Eigen::Matrix3d products = Eigen::Matrix3d::Zero();
    double gyro_power = 0;
    double image_power = 0;
    for (std::size_t i = first; i < end; ++i) {
      products += gyro_rates_b_[i - first] * image_rates_c_[i].transpose();
      gyro_power += gyro_rates_b_[i - first].squaredNorm();
      image_power += image_rates_c_[i].squaredNorm();
    }
    if (!(gyro_power * image_power > 0)) return {};

    const Eigen::JacobiSVD<Eigen::Matrix3d, Eigen::NoQRPreconditioner> svd(products,
                                                                           Eigen::ComputeFullU | Eigen::ComputeFullV);
    if (svd.info() != Eigen::Success) return {};
    const Eigen::Vector3d proper(1, 1, svd.matrixU().determinant() * svd.matrixV().determinant());
    RateFit fit{std::min(svd.singularValues().dot(proper) / std::sqrt(gyro_power * image_power), 1 - 1e-9),
                end - first};
    if (svd.singularValues()[1] > 0.05 * svd.singularValues()[0]) {
      fit.R_b_c = svd.matrixU() * proper.asDiagonal() * svd.matrixV().transpose();
    }
    return fit;
  }

 private:
  const GyroIntegral& gyro_;
  std::vector<double> from_s_;
  std::vector<double> to_s_;
  std::vector<Eigen::Vector3d> image_rates_c_;
  std::vector<Eigen::Vector3d> rates_b_;
  std::vector<Eigen::Vector3d> gyro_rates_b_;
};

// The highest value that is not on the slopes of the peak.
double rival_of(const std::vector<double>& correlations, std::size_t peak) {
  const auto reach = static_cast<std::size_t>(0.3 / kCoarseStepS);
  std::size_t low = peak - std::min(peak, reach);
  std::size_t high = std::min(peak + reach, correlations.size() - 1);
  while (low > 0 && correlations[low - 1] < correlations[low]) --low;
  while (high + 1 < correlations.size() && correlations[high + 1] < correlations[high]) ++high;
  double rival = 0;
  for (std::size_t i = 0; i < correlations.size(); ++i) {
    if (i < low || i > high) rival = std::max(rival, correlations[i]);
  }
  return rival;
}

}  // namespace

void keep_quick_part(std::span<const Eigen::Vector3d> rates, std::vector<Eigen::Vector3d>& quick) {
  quick.resize(rates.size());
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (std::size_t i = 0, first = 0, end = 0; i < rates.size(); ++i) {
    while (end < std::min(rates.size(), i + kNeighbours + 1)) sum += rates[end++];
    while (first + kNeighbours < i) sum -= rates[first++];
    quick[i] = rates[i] - sum / static_cast<double>(end - first);
  }
}

bool GyroIntegral::add(const ImuSample& imu) {
  if (!is_plausible(imu)) return true;
  if (!last_) start_ = last_.emplace(imu).time;
  const double last_s = to_seconds(last_->time - start_);
  const double now_s = to_seconds(imu.time - start_);
  const Eigen::Vector3d rate_b = (last_->rate_b + imu.rate_b) / 2;
  while (angles_b_.size() < kMaxGyroSteps && length_s() + kGyroStepS <= now_s)
    angles_b_.emplace_back(last_angle_b_ + (length_s() + kGyroStepS - last_s) * rate_b);
  last_angle_b_ += (now_s - last_s) * rate_b;
  last_ = imu;
  return angles_b_.size() < kMaxGyroSteps;
}

double GyroIntegral::length_s() const { return (static_cast<double>(angles_b_.size()) - 1) * kGyroStepS; }

Eigen::Vector3d GyroIntegral::angle_b(double time_s) const {
  const double steps = std::max(0.0, time_s / kGyroStepS);
  const std::size_t i = std::min(static_cast<std::size_t>(steps), angles_b_.size() - 2);
  return angles_b_[i] + (steps - static_cast<double>(i)) * (angles_b_[i + 1] - angles_b_[i]);
}

std::optional<ClockMatch> match_clocks(std::span<const ImageTurn> turns, const GyroIntegral& gyro) {
  if (turns.size() < kFewestTurns || gyro.length_s() < 1) return std::nullopt;
  RateComparison comparison(turns, gyro);
  const double earliest_s = -std::min(comparison.length_s(), kMaxGyroSteps * kGyroStepS);
  std::vector<double> correlations(static_cast<std::size_t>((gyro.length_s() - earliest_s) / kCoarseStepS));
  const auto coarse_shift_s = [&](std::size_t i) { return earliest_s + static_cast<double>(i) * kCoarseStepS; };
  for (std::size_t i = 0; i < correlations.size(); ++i) correlations[i] = comparison.at(coarse_shift_s(i)).correlation;
  const std::size_t peak = std::ranges::max_element(correlations) - correlations.begin();

  RateFit best;
  double best_s = 0;
  constexpr int kFineSteps = static_cast<int>(kCoarseStepS / kFineStepS);
  for (int i = -kFineSteps; i <= kFineSteps; ++i) {
    const double shift_s = coarse_shift_s(peak) + i * kFineStepS;
    if (const RateFit fit = comparison.at(shift_s); fit.correlation > best.correlation) {
      best = fit;
      best_s = shift_s;
    }
  }
  if (best.turns == 0) return std::nullopt;

  // As for least squares: the misfit at the peak, over how sharply the peak falls away.
  const double fall = 2 * best.correlation - comparison.at(best_s - kCoarseStepS).correlation -
                      comparison.at(best_s + kCoarseStepS).correlation;
  const auto count = static_cast<double>(best.turns);
  ClockMatch match{.offset = gyro.start() - turns.front().span.from + from_seconds(best_s),
                   .sigma_s = std::hypot(kFineStepS, kCoarseStepS * std::sqrt(2 * (1 - best.correlation) /
                                                                              (count * std::max(fall, 1e-9)))),
                   .correlation = best.correlation,
                   .rival_correlation = rival_of(correlations, peak),
                   .turns = best.turns,
                   .R_b_c = best.R_b_c};
  // Fisher's z of a correlation scatters by 1 / sqrt(count). Neighbouring turns are alike, hence the wide margin.
  const double lead = (std::atanh(match.correlation) - std::atanh(match.rival_correlation)) * std::sqrt(count);
  match.is_sure = match.correlation > 0.6 && lead > 7 && match.sigma_s < 0.03;
  return match;
}

}  // namespace godwit
