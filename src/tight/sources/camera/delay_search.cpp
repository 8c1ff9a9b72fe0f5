#include "tight/sources/camera/delay_search.hpp"

#include <algorithm>

namespace godwit::tight {

void CameraDelaySearch::add(Time stamp, const Eigen::Matrix3d& R_m_b, const MotionHistory& history, Time now) {
  if (!last_ || stamp - last_->stamp >= options_.shortest_turn) {
    if (last_ && added_ - taken_ < waiting_.size()) {
      waiting_[added_++ % waiting_.size()] = {last_->stamp, stamp, last_->R_m_b.transpose() * R_m_b};
    }
    last_ = {stamp, R_m_b};
  }
  const double reach_s = kStepsEachWay * options_.step_s;
  for (; taken_ < added_; ++taken_) {
    const Turn& turn = waiting_[taken_ % waiting_.size()];
    if (to_seconds(now - turn.to) + stated_delay_s_ < reach_s) break;
    if (to_seconds(now - turn.from) + stated_delay_s_ + reach_s < MotionHistory::kSpanS) score(turn, history);
  }
}

void CameraDelaySearch::score(const Turn& turn, const MotionHistory& history) {
  for (int i = 0; i < static_cast<int>(costs_.size()); ++i) {
    const Time delay = from_seconds(stated_delay_s_ + (i - kStepsEachWay) * options_.step_s);
    const Eigen::Matrix3d R_from_to =
        history.dead_reckoned(turn.from - delay).R.transpose() * history.dead_reckoned(turn.to - delay).R;
    costs_[i] += (R_from_to - turn.R_from_to).squaredNorm();
  }
  ++scored_;
}

std::optional<double> CameraDelaySearch::delay_s() const {
  const auto best = static_cast<int>(std::ranges::min_element(costs_) - costs_.begin());
  if (scored_ < options_.fewest_turns || best == 0 || best == 2 * kStepsEachWay) return std::nullopt;
  for (int i = 0; i < static_cast<int>(costs_.size()); ++i) {
    if (std::abs(i - best) >= options_.runner_up_steps && costs_[i] < options_.runner_up_cost_factor * costs_[best])
      return std::nullopt;
  }
  const double slope = costs_[best + 1] - costs_[best - 1];
  const double bend = costs_[best + 1] + costs_[best - 1] - 2 * costs_[best];
  return stated_delay_s_ + (best - kStepsEachWay - (bend > 0 ? slope / (2 * bend) : 0)) * options_.step_s;
}

}  // namespace godwit::tight
