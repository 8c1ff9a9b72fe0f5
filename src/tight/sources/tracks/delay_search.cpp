#include "tight/sources/tracks/delay_search.hpp"

#include <algorithm>

namespace godwit {

void CameraDelaySearch::add(Time stamp, const Eigen::Matrix3d& R_m_b, const MotionHistory& history, Time now) {
  constexpr Time kShortestTurn = std::chrono::milliseconds(180);
  if (!last_ || stamp - last_->stamp >= kShortestTurn) {
    if (last_ && added_ - taken_ < waiting_.size()) {
      waiting_[added_++ % waiting_.size()] = {last_->stamp, stamp, last_->R_m_b.transpose() * R_m_b};
    }
    last_ = {stamp, R_m_b};
  }
  constexpr double kReachS = kStepsEachWay * kStepS;
  for (; taken_ < added_; ++taken_) {
    const Turn& turn = waiting_[taken_ % waiting_.size()];
    if (to_seconds(now - turn.to) + stated_delay_s_ < kReachS) break;
    if (to_seconds(now - turn.from) + stated_delay_s_ + kReachS < MotionHistory::kSpanS) score(turn, history);
  }
}

void CameraDelaySearch::score(const Turn& turn, const MotionHistory& history) {
  for (int i = 0; i < static_cast<int>(costs_.size()); ++i) {
    const Time delay = from_seconds(stated_delay_s_ + (i - kStepsEachWay) * kStepS);
    const Eigen::Matrix3d R_from_to =
        history.dead_reckoned(turn.from - delay).R.transpose() * history.dead_reckoned(turn.to - delay).R;
    costs_[i] += (R_from_to - turn.R_from_to).squaredNorm();
  }
  ++scored_;
}

std::optional<double> CameraDelaySearch::delay_s() const {
  constexpr int kFewestTurns = 20;
  constexpr int kAwaySteps = 8;
  const auto best = static_cast<int>(std::ranges::min_element(costs_) - costs_.begin());
  if (scored_ < kFewestTurns || best == 0 || best == 2 * kStepsEachWay) return std::nullopt;
  for (int i = 0; i < static_cast<int>(costs_.size()); ++i) {
    if (std::abs(i - best) >= kAwaySteps && costs_[i] < 2 * costs_[best]) return std::nullopt;
  }
  const double slope = costs_[best + 1] - costs_[best - 1];
  const double bend = costs_[best + 1] + costs_[best - 1] - 2 * costs_[best];
  return stated_delay_s_ + (best - kStepsEachWay - (bend > 0 ? slope / (2 * bend) : 0)) * kStepS;
}

}  // namespace godwit
