#pragma once

#include <algorithm>
#include <chrono>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "godwit/samples.hpp"

namespace godwit {

inline constexpr std::string_view kOutOfOrder = "whose stamp is repeated or out of order";

/// One sensor's items, kept in strictly rising time.
/// A single wild stamp far ahead is dropped in favour of what follows it, so it cannot silence the sensor.
template <typename Item>
class StampQueue {
 public:
  /// False if this item or the one before it was dropped.
  bool push(Time time, const Item& item) {
    using namespace std::chrono_literals;
    if (!empty()) {
      const bool newest_leapt = *newest_ - time > 1s && (!before_newest_ || time > *before_newest_);
      const bool first_was_wild = !before_newest_ && time - *newest_ > kWildLeap;
      if (newest_leapt || first_was_wild) {
        newest_ = time;
        set_newest(time, item);
        return false;
      }
    }
    if (newest_ && time <= *newest_) return false;
    before_newest_ = std::exchange(newest_, time);
    if (size_ == ring_.size()) grow();
    ++size_;
    set_newest(time, item);
    return true;
  }

  /// Call once, after the last push. False if the last item was dropped.
  bool close() {
    if (empty() || !before_newest_ || *newest_ - *before_newest_ <= kWildLeap) return true;
    --size_;
    return false;
  }

  /// Whether a later stamp has borne out the front one.
  [[nodiscard]] bool is_settled() const { return size_ > 1; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Time front_time() const { return ring_[front_].first; }
  [[nodiscard]] Item& newest() { return ring_[(front_ + size_ - 1) & mask_].second; }
  Item pop() {
    --size_;
    return std::move(ring_[std::exchange(front_, (front_ + 1) & mask_)].second);
  }

 private:
  static constexpr std::chrono::hours kWildLeap{24};

  void set_newest(Time time, const Item& item) {
    ring_[(front_ + size_ - 1) & mask_].first = time;
    newest() = item;
  }
  void grow() {
    std::rotate(ring_.begin(), ring_.begin() + std::exchange(front_, 0), ring_.end());
    mask_ = 2 * mask_ + 1;
    ring_.resize(mask_ + 1);
  }

  std::vector<std::pair<Time, Item>> ring_;  // a deque would allocate for every third sample
  std::size_t mask_ = 0;
  std::size_t front_ = 0;
  std::size_t size_ = 0;
  std::optional<Time> newest_;
  std::optional<Time> before_newest_;
};

}  // namespace godwit
