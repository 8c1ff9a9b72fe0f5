#pragma once

#include <utility>

#include "core/estimator/estimator.hpp"
#include "core/sensors/pace.hpp"
#include "tight/integrity/solution_bank.hpp"

namespace godwit {

/// Decides whether GNSS is to be believed. It is trusted until it falls silent or disagrees, and then serves a
/// probation.
class GnssMonitor {
 public:
  explicit GnssMonitor(std::optional<Time> first_fix_time);

  /// `has_vision` is true while image tracks hold the solution or its witness.
  Outcome judge(const GnssSample& fix, const MotionHistory& history, SolutionBank& bank, bool has_vision);

  [[nodiscard]] bool is_live(Time now) const { return is_trusted_ && used_.is_live(now); }
  /// True when fixes have stopped coming, good or bad.
  [[nodiscard]] bool is_gone(Time now) const { return !arrivals_.is_live(now - std::chrono::seconds(2)); }
  /// How often the estimate was moved by taking GNSS back or by undoing it.
  [[nodiscard]] std::uint32_t jumps() const { return jumps_; }
  /// How often GNSS was dropped as false, and when it first was.
  [[nodiscard]] std::uint32_t drops() const { return drops_; }
  [[nodiscard]] Time first_drop_time() const { return first_drop_time_; }
  /// True once after a jump that the clones could not follow.
  [[nodiscard]] bool take_forced_jump() { return std::exchange(was_forced_, false); }

 private:
  /// How a fix's residual changed from the last one's. The estimate is smooth, so a step is the receiver's.
  enum class Step : std::uint8_t { kNone, kSmall, kSudden };

  [[nodiscard]] Step step_of(const tight::FixTest& test, Time time);
  Outcome while_trusted(const GnssSample& fix, const tight::FixTest& test, const MotionHistory& history,
                        SolutionBank& bank, bool has_vision);
  Outcome on_probation(const GnssSample& fix, const tight::FixTest& test, Step step, SolutionBank& bank,
                       bool has_vision);
  [[nodiscard]] bool is_accused(const GnssSample& fix, const MotionHistory& history, SolutionBank& bank);
  void drop(Time time, SolutionBank& bank);
  void begin_probation(Time time);

  bool is_trusted_;
  bool is_false_ = false;  // it was dropped, and must now agree to come back
  Pace used_{2};
  Pace arrivals_{2};
  std::optional<tight::FixTest> last_test_;
  bool began_suddenly_ = false;  // the present run of refused fixes
  int refused_ = 0;
  Eigen::Vector3d witness_miss_n_ = Eigen::Vector3d::Zero();  // the smoothed residual of velocity
  double accused_s_ = 0;
  Time smooth_since_{};
  Time agreed_since_{};
  Eigen::Vector3d probation_miss_n_ = Eigen::Vector3d::Zero();
  bool was_forced_ = false;
  std::uint32_t jumps_ = 0;
  std::uint32_t drops_ = 0;
  Time first_drop_time_{};
};

}  // namespace godwit
