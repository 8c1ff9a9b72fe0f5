#pragma once

#include <filesystem>
#include <future>
#include <string>
#include <utility>

#include "godwit/map.hpp"
#include "godwit/navigator.hpp"

namespace godwit {

/// Writes the trail as a map, on another thread.
class TrailSaver {
 public:
  explicit TrailSaver(std::filesystem::path file) : file_(std::move(file)) {}

  /// Call a few times a second. A wish is kept until the last save is done.
  void follow(const Navigator& navigator, bool is_wanted) {
    is_wanted_ = is_wanted_ || is_wanted;
    if (!saving_.valid() && std::exchange(is_wanted_, false)) begin(navigator);
    if (saving_.valid() && saving_.wait_for(Time{}) == std::future_status::ready) news_ = saving_.get();
  }
  void finish(const Navigator& navigator) {
    if (saving_.valid()) saving_.wait();
    begin(navigator);
    news_ = saving_.get();
  }
  /// Of the last try.
  [[nodiscard]] const std::string& news() const { return news_; }

 private:
  void begin(const Navigator& navigator) {
    saving_ = std::async(std::launch::async, [trail = navigator.trail(), file = file_]() -> std::string {
      try {
        return save_trail(trail, file) ? "saved to " + file.string()
                                       : "not saved, as no ground was seen from a known place";
      } catch (const std::exception& fault) {
        return std::string("not saved: ") + fault.what();
      }
    });
  }

  std::filesystem::path file_;
  bool is_wanted_ = false;
  std::future<std::string> saving_;
  std::string news_;
};

}  // namespace godwit
