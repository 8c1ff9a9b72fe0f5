#pragma once

#include <array>

#include "tight/filter/solution.hpp"

namespace godwit::tight {

struct SolutionBankOptions {
  /// The older subfilter is one to two of these old: time for a slow slide to show, and little for it to drift itself.
  Time subfilter_spacing = std::chrono::seconds(45);
};

/// Solution separation: the main solution, and two subfilters, which are copies of it that have since had every sensor
/// but GNSS. False fixes that creep away pull the main one with them and so never look wrong to it, but they do to a
/// subfilter.
class SolutionBank {
 public:
  explicit SolutionBank(const Solution& first, const SolutionBankOptions& options = {})
      : options_(options), main_(first), subfilters_{first, first} {}

  [[nodiscard]] Solution& main() { return main_; }
  [[nodiscard]] const Solution& main() const { return main_; }
  /// The older one. Null if there is none.
  [[nodiscard]] Solution* subfilter() { return count_ > 0 ? &subfilters_[older()] : nullptr; }
  [[nodiscard]] const Solution* subfilter() const { return count_ > 0 ? &subfilters_[older()] : nullptr; }

  template <typename Visit>
  void for_each(Visit visit) {
    visit(main_);
    for (int i = 0; i < count_; ++i) visit(subfilters_[(newer_ + i) % 2]);
  }

  /// Replaces the older subfilter when the newer has come of age.
  void renew_subfilters(Time now) {
    if (count_ > 0 && now - newer_time_ < options_.subfilter_spacing) return;
    newer_ = 1 - newer_;
    older_time_ = count_ > 0 ? newer_time_ : now;
    newer_time_ = now;
    subfilters_[newer_] = main_;
    count_ = std::min(count_ + 1, 2);
  }

  /// From when false fixes may have pulled the main solution: a slide shows only some time after it begins.
  [[nodiscard]] std::optional<Time> unchecked_since() const {
    return count_ > 0 ? std::optional(older_time_ - options_.subfilter_spacing) : std::nullopt;
  }

  void drop_subfilters() { count_ = 0; }

  /// Undoes what GNSS did since the older subfilter was made.
  void roll_back() {
    if (count_ > 0) main_ = subfilters_[older()];
    drop_subfilters();
  }

 private:
  [[nodiscard]] int older() const { return count_ > 1 ? 1 - newer_ : newer_; }

  SolutionBankOptions options_;
  Solution main_;
  std::array<Solution, 2> subfilters_;
  int count_ = 0;
  int newer_ = 0;
  Time newer_time_{};
  Time older_time_{};
};

}  // namespace godwit::tight
