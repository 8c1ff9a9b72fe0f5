#include "tight/sources/camera/turn_watch.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace godwit::tight {

void TurnWatch::add(const Motion& now) {
  const Eigen::Vector3d rate_b = (std::exchange(rate_b_, now.rate_b) + now.rate_b) / 2;
  for (; start_ + steps_ * kStep <= now.time; ++steps_) {
    angles_b_.col(steps_ % kAngles) = angle_b_ + rate_b * to_seconds(start_ + steps_ * kStep - last_);
  }
  angle_b_ += rate_b * to_seconds(now.time - std::exchange(last_, now.time));
}

void TurnWatch::add(Time exposure, const Pose& T_m_b, const Eigen::Vector3d& down_b) {
  if (!frame_ || exposure - frame_->exposure >= options_.shortest_turn) {
    if (frame_ && exposure - frame_->exposure < options_.longest_turn && added_ - taken_ < waiting_.size()) {
      const Pose step = frame_->T_m_b.inverse() * T_m_b;
      waiting_[added_++ % waiting_.size()] = {frame_->exposure, exposure, so3_log(step.R), down_b.cross(step.t)};
    }
    frame_ = {exposure, T_m_b};
  }
  for (; taken_ < added_; ++taken_) {
    const Turn& turn = waiting_[taken_ % waiting_.size()];
    if ((turn.to - start_) / kStep + kStepsEachWay + 1 >= steps_) break;
    if ((turn.from - start_) / kStep - kStepsEachWay > std::max<std::int64_t>(steps_ - kAngles, 0)) score(turn);
  }
}

Eigen::Vector3d TurnWatch::angle_b(std::int64_t step, double share) const {
  return (1 - share) * angles_b_.col(step % kAngles) + share * angles_b_.col((step + 1) % kAngles);
}

void TurnWatch::score(const Turn& turn) {
  const std::int64_t from = (turn.from - start_) / kStep;
  const std::int64_t to = (turn.to - start_) / kStep;
  const double from_share = to_seconds((turn.from - start_) % kStep) / to_seconds(kStep);
  const double to_share = to_seconds((turn.to - start_) % kStep) / to_seconds(kStep);
  const auto felt_b = [&](int later) -> Eigen::Vector3d {
    return angle_b(to - later, to_share) - angle_b(from - later, from_share);
  };
  // A mean of logarithms, since a few turns are tracked wrongly while the clock misleads the odometry.
  for (int i = 0; i < std::ssize(costs_); ++i) {
    const double miss_rad2 = (felt_b(i - kStepsEachWay) - turn.seen_b).squaredNorm() + square(options_.noise_rad);
    costs_[i] += (std::log(miss_rad2) - costs_[i]) / options_.clock_memory;
  }
  ++scored_;

  const double dt_s = to_seconds(turn.to - turn.from);
  // Through a lens that is ill known, the odometry takes part of each turn for a step.
  const Eigen::Vector3d seen_rate_b = (turn.seen_b + turn.slid_b) / dt_s;
  const Eigen::Vector3d felt_rate_b = felt_b(0) / dt_s;
  if (std::exchange(rates_until_, turn.to) == turn.from) {
    const Eigen::Array2d rocking((seen_rate_b - seen_rate_b_).squaredNorm(),
                                 (felt_rate_b - felt_rate_b_).squaredNorm());
    rocking_rad2_ += (rocking * square(dt_s) - rocking_rad2_) / std::min<double>(++rockings_, options_.rocking_memory);
  }
  seen_rate_b_ = seen_rate_b;
  felt_rate_b_ = felt_rate_b;
  if (2 * rockings_ > options_.rocking_memory && rocking_rad2_[1] > square(options_.telling_rocking_rad)) {
    is_stabilised_ = rocking_share() < (is_stabilised_ ? options_.recovered_share : options_.stabilised_share);
  }
  if (scored_ > options_.clock_memory && !is_stabilised_) find_jump();
}

void TurnWatch::find_jump() {
  const auto best = static_cast<int>(std::ranges::min_element(costs_) - costs_.begin());
  if (std::abs(best - kStepsEachWay) < options_.least_jump_steps || best == 0 || best == 2 * kStepsEachWay ||
      costs_[kStepsEachWay] - costs_[best] < std::log(options_.jump_cost_factor)) {
    return;
  }
  for (int i = 0; i < std::ssize(costs_); ++i) {
    if (std::abs(i - best) >= options_.runner_up_steps &&
        costs_[i] - costs_[best] < std::log(options_.runner_up_cost_factor))
      return;
  }
  jump_s_ = (best - kStepsEachWay) * to_seconds(kStep);
}

void TurnWatch::begin_anew() {
  costs_.fill(0);
  scored_ = 0;
  taken_ = added_;
  frame_.reset();
}

double TurnWatch::rocking_share() const { return std::sqrt(rocking_rad2_[0] / (rocking_rad2_[1] + 1e-20)); }

}  // namespace godwit::tight
