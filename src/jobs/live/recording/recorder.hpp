#pragma once

#include <condition_variable>
#include <filesystem>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "godwit/estimate.hpp"
#include "jobs/live/recording/shelf.hpp"
#include "logs/recording/recording_writer.hpp"
#include "logs/video/frames.hpp"
#include "mavlink/instant.hpp"

namespace godwit {

/// Records a flight on a thread of its own, so that a slow or full disk never holds navigation up.
class FlightRecorder {
 public:
  /// Throws InputError, or std::system_error if the disk refuses.
  FlightRecorder(Shelf shelf, const Config& config);

  void add(const Instant& instant);
  /// The frame needs its arrival.
  void add(Frame frame);
  void add(const Estimate& estimate);
  /// The autopilot's own estimate.
  void add(Time time, const Geodetic& position);
  /// `to` is "pilot" or "log".
  void add(Time time, std::string_view to, const std::string& text);
  /// `trail` is the map that it goes on with, or empty.
  void add(const Resumption& resumption, const std::filesystem::path& trail);
  /// Waits until all is on the disk.
  void finish() { thread_ = {}; }

  [[nodiscard]] const std::filesystem::path& folder() const { return shelf_.folder(); }
  /// Samples, frames and estimates that were left out because the disk fell behind or failed.
  [[nodiscard]] std::uint64_t left_out() const;
  /// True when frames will soon be left out.
  [[nodiscard]] bool is_behind() const;
  /// Why recording has stopped. Empty while it goes on.
  [[nodiscard]] std::string failure() const;

 private:
  void queue(std::size_t bytes, std::size_t limit_bytes, std::function<void()> job);
  void write_until(const std::stop_token& stop);

  Shelf shelf_;
  RecordingWriter writer_;
  GrowingFile estimates_;
  GrowingFile places_;
  GrowingFile messages_;
  mutable std::mutex mutex_;
  std::condition_variable_any stopping_;
  std::vector<std::function<void()>> jobs_;
  std::size_t queued_bytes_ = 0;
  std::uint64_t left_out_ = 0;
  std::string failure_;
  std::jthread thread_;
};

}  // namespace godwit
