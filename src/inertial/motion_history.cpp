#include "inertial/motion_history.hpp"

#include <algorithm>

namespace godwit {
namespace {

constexpr Time kEntrySpacing = std::chrono::milliseconds(4);  // a faster IMU is thinned
constexpr Time kSteadyingSpan = std::chrono::milliseconds(200);
constexpr auto kEntries = static_cast<std::size_t>(MotionHistory::kSpanS / to_seconds(kEntrySpacing)) + 2;

}  // namespace

MotionHistory::MotionHistory(const Motion& start)
    : newest_{start.time,           {start.R_n_b},           start.velocity_n,       start.rate_b,
              start.acceleration_n, Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero()} {
  ring_.assign(kEntries, newest_);
  count_ = 1;
}

MotionHistory::Entry MotionHistory::extrapolated(const Entry& entry, Time time) {
  const double dt_s = to_seconds(time - entry.time);
  Entry later = entry;
  later.time = time;
  later.T_d_b = {entry.T_d_b.R * so3_exp(entry.rate_b * dt_s), entry.T_d_b.t + entry.velocity_d * dt_s};
  later.gained_velocity_n += entry.acceleration_n * dt_s;
  later.gained_position_n += (entry.gained_velocity_n + later.gained_velocity_n) * dt_s / 2;
  return later;
}

void MotionHistory::add(const Motion& now) {
  Entry mean = newest_;
  mean.rate_b = (newest_.rate_b + now.rate_b) / 2;
  mean.acceleration_n = (newest_.acceleration_n + now.acceleration_n) / 2;
  newest_ = extrapolated(mean, now.time);
  newest_.T_d_b.R = renormalised(newest_.T_d_b.R);
  newest_.velocity_d = newest_.T_d_b.R * (now.R_n_b.transpose() * now.velocity_n);
  newest_.rate_b = now.rate_b;
  newest_.acceleration_n = now.acceleration_n;
  if (now.time - ring_[(count_ - 1) % kEntries].time >= kEntrySpacing) ring_[count_++ % kEntries] = newest_;
}

MotionHistory::Entry MotionHistory::at(Time time) const {
  if (time >= newest_.time) return extrapolated(newest_, time);
  std::size_t before = count_ > kEntries ? count_ - kEntries : 0;
  for (std::size_t after = count_; after - before > 1;) {
    const std::size_t middle = (before + after) / 2;
    (ring_[middle % kEntries].time > time ? after : before) = middle;
  }
  return extrapolated(ring_[before % kEntries], time);
}

Motion MotionHistory::carry(const Motion& now, Time time) const {
  const Entry then = at(time);
  const double dt_s = to_seconds(time - newest_.time);
  // A delay is learned from the acceleration. One sample's would carry the motor's tremor, which pulls it towards zero.
  const Time end = std::min(time + kSteadyingSpan / 2, std::max(time, newest_.time));
  const Entry first = at(end - kSteadyingSpan);
  const Entry last = at(end);
  const Eigen::Vector3d base_velocity_n = now.velocity_n - newest_.gained_velocity_n;
  const Eigen::Vector3d step_n = base_velocity_n * dt_s + then.gained_position_n - newest_.gained_position_n;
  const LocalEarth earth(now.position);
  const Eigen::Matrix3d R_then_now = so3_exp(-earth.transport_rate_n(now.velocity_n) * dt_s);
  return {.time = time,
          .position = earth.moved(step_n),
          .velocity_n = base_velocity_n + then.gained_velocity_n,
          .R_n_b = R_then_now * now.R_n_b * newest_.T_d_b.R.transpose() * then.T_d_b.R,
          .rate_b = then.rate_b,
          .acceleration_n = (last.gained_velocity_n - first.gained_velocity_n) / to_seconds(kSteadyingSpan)};
}

}  // namespace godwit
