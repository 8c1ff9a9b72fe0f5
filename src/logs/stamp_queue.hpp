#pragma once

#include <chrono>
#include <deque>
#include <optional>
#include <string_view>
#include <utility>

#include "godwit/samples.hpp"

namespace godwit {

inline constexpr std::string_view kOutOfOrder = "whose stamp is repeated or out of order";

/// One sensor's items, kept in strictly rising time.
/// A single wild stamp far ahead is dropped in favour of what follows it, so it cannot silence the sensor.
template <typename Item>
class StampQueue {
 public:
  /// False if this item or the one before it was dropped.
  bool push(Time time, Item item) {
    using namespace std::chrono_literals;
    if (!items_.empty()) {
      const bool newest_leapt = *newest_ - time > 1s && (!before_newest_ || time > *before_newest_);
      const bool first_was_wild = !before_newest_ && time - *newest_ > kWildLeap;
      if (newest_leapt || first_was_wild) {
        items_.back() = {time, std::move(item)};
        newest_ = time;
        return false;
      }
    }
    if (newest_ && time <= *newest_) return false;
    before_newest_ = std::exchange(newest_, time);
    items_.emplace_back(time, std::move(item));
    return true;
  }

  /// Call once, after the last push. False if the last item was dropped.
  bool close() {
    if (items_.empty() || !before_newest_ || *newest_ - *before_newest_ <= kWildLeap) return true;
    items_.pop_back();
    return false;
  }

  /// Whether a later stamp has borne out the front one.
  [[nodiscard]] bool is_settled() const { return items_.size() > 1; }
  [[nodiscard]] bool empty() const { return items_.empty(); }
  [[nodiscard]] std::size_t size() const { return items_.size(); }
  [[nodiscard]] Time front_time() const { return items_.front().first; }
  [[nodiscard]] Item& newest() { return items_.back().second; }
  Item pop() {
    Item item = std::move(items_.front().second);
    items_.pop_front();
    return item;
  }

 private:
  static constexpr std::chrono::hours kWildLeap{24};

  std::deque<std::pair<Time, Item>> items_;
  std::optional<Time> newest_;
  std::optional<Time> before_newest_;
};

}  // namespace godwit
