#pragma once

#include <array>
#include <memory>

#include "tight/filter/msckf.hpp"

namespace godwit::tight {

struct SolutionOptions {
  /// The longest that the covariance and the fast sensors wait. Each update costs the square of the state's size, and
  /// little changes in less.
  double fusion_interval_s = 0.25;
};

/// A filter, with what each source keeps beside it. It is a value, so a copy can go on with other samples.
class Solution {
 public:
  explicit Solution(Msckf filter, const SolutionOptions& options = {})
      : options_(options), filter_(std::move(filter)) {}
  Solution(const Solution& other);
  /// Needs a solution with the same records, and allocates nothing.
  Solution& operator=(const Solution& other);

  void add(const ImuSample& sample);
  /// Propagates the covariance and fuses what the sources have gathered. Call it before using the covariance.
  void fuse_pending();

  [[nodiscard]] Msckf& filter() { return filter_; }
  [[nodiscard]] const Msckf& filter() const { return filter_; }
  [[nodiscard]] Motion motion_at(const MotionHistory& history, Time time) const {
    return history.carry(filter_.motion(), time);
  }
  [[nodiscard]] Moment moment(const Motion& then) const {
    return {filter_.state(), then, filter_.R_e_n(), to_seconds(filter_.motion().time - then.time)};
  }

  /// If the record has `void fuse(Msckf&)`, fuse_pending() calls it.
  template <typename S>
  void keep(const typename S::Record& first) {
    records_[Registry::index_of<S>()] = std::make_unique<Kept<typename S::Record>>(first);
  }
  /// Needs keep().
  template <typename S>
  [[nodiscard]] typename S::Record& record() {
    return static_cast<Kept<typename S::Record>&>(*records_[Registry::index_of<S>()]).value;
  }
  template <typename S>
  [[nodiscard]] const typename S::Record& record() const {
    return static_cast<const Kept<typename S::Record>&>(*records_[Registry::index_of<S>()]).value;
  }

 private:
  struct AnyRecord {
    virtual ~AnyRecord() = default;
    [[nodiscard]] virtual std::unique_ptr<AnyRecord> copy() const = 0;
    virtual void assign(const AnyRecord& other) = 0;
    virtual void fuse(Msckf& filter) = 0;
  };

  template <typename Record>
  struct Kept final : AnyRecord {
    explicit Kept(const Record& first) : value(first) {}
    [[nodiscard]] std::unique_ptr<AnyRecord> copy() const override { return std::make_unique<Kept>(value); }
    void assign(const AnyRecord& other) override { value = static_cast<const Kept&>(other).value; }
    void fuse(Msckf& filter) override {
      if constexpr (requires { value.fuse(filter); }) value.fuse(filter);
    }

    Record value;
  };

  SolutionOptions options_;
  Msckf filter_;
  std::array<std::unique_ptr<AnyRecord>, Registry::kSources> records_;
};

}  // namespace godwit::tight
