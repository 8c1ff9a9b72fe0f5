#pragma once

#include <filesystem>
#include <future>
#include <string>
#include <utility>

#include "files/outputs.hpp"
#include "godwit/map.hpp"
#include "godwit/navigator.hpp"

namespace godwit {

/// Writes the trail as a map after each landing, as the power may be cut at any time then, and at the end.
class TrailSaver {
 public:
  /// Throws InputError if the file may not be written.
  explicit TrailSaver(std::filesystem::path file) : file_(std::move(file)) {
    static_cast<void>(Outputs::of_file(file_));
  }

  void follow(const Navigator& navigator, Phase phase) {
    if (std::exchange(phase_, phase) != Phase::kLanded && phase == Phase::kLanded && !saving_.valid()) begin(navigator);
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
  Phase phase_ = Phase::kStanding;
  std::future<std::string> saving_;
  std::string news_;
};

}  // namespace godwit
