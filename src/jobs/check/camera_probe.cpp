#include "jobs/check/camera_probe.hpp"

#include <algorithm>
#include <cmath>

namespace godwit {
namespace {

using namespace std::chrono_literals;

auto greys_of(const Frame& frame) {
  using Bytes = Eigen::Matrix<std::uint8_t, Eigen::Dynamic, Eigen::Dynamic>;
  return Eigen::Map<const Bytes>(frame.pixels.data(), frame.width_px, frame.height_px).cast<float>();
}

/// The mean square difference where the two overlap.
double mismatch(const Eigen::MatrixXf& a, const Eigen::MatrixXf& b, int x, int y) {
  const Eigen::Index width = a.rows() - std::abs(x);
  const Eigen::Index height = a.cols() - std::abs(y);
  return (a.block(std::max(x, 0), std::max(y, 0), width, height) -
          b.block(std::max(-x, 0), std::max(-y, 0), width, height))
             .squaredNorm() /
         static_cast<double>(width * height);
}

Eigen::MatrixXf thumbnail_of(const Frame& frame) {
  const int step = std::max(1, frame.width_px / 80);
  Eigen::MatrixXf small(frame.width_px / step, frame.height_px / step);
  for (Eigen::Index y = 0; y < small.cols(); ++y) {
    for (Eigen::Index x = 0; x < small.rows(); ++x)
      small(x, y) = greys_of(frame).block(x * step, y * step, step, step).mean();
  }
  return small.array() - small.mean();
}

double slide_px(const Eigen::MatrixXf& before, const Eigen::MatrixXf& after) {
  const int reach = static_cast<int>(std::min(before.rows(), before.cols()) / 4);
  Eigen::MatrixXd costs(2 * reach + 1, 2 * reach + 1);
  for (int y = -reach; y <= reach; ++y) {
    for (int x = -reach; x <= reach; ++x) costs(x + reach, y + reach) = mismatch(before, after, x, y);
  }
  Eigen::Index x = 0;
  Eigen::Index y = 0;
  const double least = costs.block(1, 1, 2 * reach - 1, 2 * reach - 1).minCoeff(&x, &y);
  const auto vertex = [&](double left, double right) {
    return std::clamp((left - right) / (2 * std::max(left + right - 2 * least, 1e-9)), -1.0, 1.0);
  };
  return std::hypot(static_cast<double>(x + 1 - reach) + vertex(costs(x, y + 1), costs(x + 2, y + 1)),
                    static_cast<double>(y + 1 - reach) + vertex(costs(x + 1, y), costs(x + 1, y + 2)));
}

}  // namespace

// Noise adds the same to the mismatch at every shift, so differences of those are free of it.
std::optional<double> sharpness_of(const Frame& frame) {
  constexpr double kLeastContrast = 4;  // grey levels, squared
  if (std::min(frame.width_px, frame.height_px) < 16) return std::nullopt;
  const Eigen::MatrixXf greys = greys_of(frame);
  const auto at = [&](int shift) { return (mismatch(greys, greys, shift, 0) + mismatch(greys, greys, 0, shift)) / 2; };
  const double coarse = at(8) - at(4);
  if (coarse < kLeastContrast) return std::nullopt;
  return std::clamp((at(2) - at(1)) / coarse, 0.0, 1.0);
}

void DelayProbe::add(const ImuSample& sample) {
  Eigen::Vector2d tilt_rad = Eigen::Vector2d::Zero();
  if (!tilts_rad_.empty())
    tilt_rad = tilts_rad_.back() + sample.rate_b.head<2>() * to_seconds(sample.time - imu_times_.back());
  imu_times_.push_back(sample.time);
  tilts_rad_.push_back(tilt_rad);
}

void DelayProbe::add(const Frame& frame) {
  if (std::min(frame.width_px, frame.height_px) < 16 || frame.width_px > 8 * frame.height_px) return;
  if (last_stamp_ && frame.time - *last_stamp_ < 60ms) return;
  Eigen::MatrixXf picture = thumbnail_of(frame);
  if (last_stamp_ && picture.rows() == last_picture_.rows() && picture.cols() == last_picture_.cols())
    slides_.push_back({*last_stamp_, frame.time, slide_px(last_picture_, picture)});
  last_stamp_ = frame.time;
  last_picture_ = std::move(picture);
}

Eigen::Vector2d DelayProbe::tilt_at(Time time) const {
  const std::size_t next = std::clamp<std::size_t>(std::ranges::upper_bound(imu_times_, time) - imu_times_.begin(), 1,
                                                   imu_times_.size() - 1);
  const double share = to_seconds(time - imu_times_[next - 1]) / to_seconds(imu_times_[next] - imu_times_[next - 1]);
  return tilts_rad_[next - 1] + std::clamp(share, 0.0, 1.0) * (tilts_rad_[next] - tilts_rad_[next - 1]);
}

double DelayProbe::correlation_at(Time delay) const {
  Eigen::MatrixX2d pairs(slides_.size(), 2);
  for (Eigen::Index i = 0; const Slide& slide : slides_)
    pairs.row(i++) << slide.length_px, (tilt_at(slide.to - delay) - tilt_at(slide.from - delay)).norm();
  pairs.rowwise() -= pairs.colwise().mean().eval();
  return pairs.col(0).normalized().dot(pairs.col(1).normalized());
}

std::optional<Time> DelayProbe::delay() const {
  if (slides_.size() < 20 || imu_times_.size() < 2) return std::nullopt;
  std::optional<Time> best;
  double most = 0.8;
  for (Time delay = -100ms; delay <= 500ms; delay += 2ms) {
    const double correlation = correlation_at(delay);
    if (correlation > most) best = delay;
    most = std::max(most, correlation);
  }
  return best;
}

}  // namespace godwit
