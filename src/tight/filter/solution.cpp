#include "tight/filter/solution.hpp"

#include "tight/filter/averaging_gate.hpp"

namespace godwit::tight {

template void AveragingGate<1>::fuse(Msckf&);

Solution::Solution(const Solution& other) : options_(other.options_), filter_(other.filter_) {
  for (std::size_t i = 0; i < records_.size(); ++i) {
    if (other.records_[i]) records_[i] = other.records_[i]->copy();
  }
}

Solution& Solution::operator=(const Solution& other) {
  if (this == &other) return *this;
  options_ = other.options_;
  filter_ = other.filter_;
  for (std::size_t i = 0; i < records_.size(); ++i) {
    if (records_[i]) records_[i]->assign(*other.records_[i]);
  }
  return *this;
}

void Solution::add(const ImuSample& sample) {
  // What has gathered before a gap says nothing of the state after it.
  if (to_seconds(sample.time - filter_.motion().time) > options_.fusion_interval_s) fuse_pending();
  filter_.advance(sample);
  if (filter_.unpropagated_s() >= options_.fusion_interval_s) fuse_pending();
}

void Solution::fuse_pending() {
  filter_.propagate();
  filter_.observe_together([this] {
    for (const std::unique_ptr<AnyRecord>& kept : records_) {
      if (kept) kept->fuse(filter_);
    }
  });
  filter_.inject_error();
}

}  // namespace godwit::tight
