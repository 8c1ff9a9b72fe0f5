#pragma once

#include <array>

#include "tight/filter/solution.hpp"

namespace godwit {

/// The solution in use, and two witnesses: copies of it that have since had every sensor but GNSS. False fixes that
/// creep away pull the solution with them and so never look wrong to it, but they do to a witness.
class SolutionBank {
 public:
  SolutionBank(const tight::Sensors& sensors, const Start& start, int clones)
      : main_(sensors, start, clones), witnesses_{main_, main_} {}

  [[nodiscard]] tight::Solution& main() { return main_; }
  [[nodiscard]] const tight::Solution& main() const { return main_; }
  /// The older one. Null if there is none.
  [[nodiscard]] tight::Solution* witness() {
    return count_ > 0 ? &witnesses_[count_ > 1 ? 1 - newer_ : newer_] : nullptr;
  }

  template <typename Visit>
  void for_each(Visit visit) {
    visit(main_);
    for (int i = 0; i < count_; ++i) visit(witnesses_[(newer_ + i) % 2]);
  }

  /// Replaces the older witness when the newer has come of age.
  void renew_witnesses(Time now) {
    constexpr Time kSpacing = std::chrono::seconds(45);
    if (count_ > 0 && now - newer_time_ < kSpacing) return;
    newer_ = 1 - newer_;
    newer_time_ = now;
    witnesses_[newer_] = main_;
    count_ = std::min(count_ + 1, 2);
  }

  void dismiss_witnesses() { count_ = 0; }

  /// Undoes what GNSS did since the older witness was made.
  void roll_back() {
    if (const tight::Solution* older = witness()) main_ = *older;
    dismiss_witnesses();
  }

 private:
  tight::Solution main_;
  std::array<tight::Solution, 2> witnesses_;
  int count_ = 0;
  int newer_ = 0;
  Time newer_time_{};
};

}  // namespace godwit
