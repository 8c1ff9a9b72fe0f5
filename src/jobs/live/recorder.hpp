#pragma once

#include <condition_variable>
#include <filesystem>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "godwit/estimate.hpp"
#include "logs/recording/recording_writer.hpp"
#include "logs/video/frames.hpp"
#include "mavlink/instant.hpp"

namespace godwit {

/// Records a flight on a thread of its own, so that a slow or full disk never holds navigation up.
class FlightRecorder {
 public:
  /// Takes FOLDER-2, FOLDER-3 and so on if the folder holds something already. Throws InputError.
  FlightRecorder(const std::filesystem::path& folder, const Config& config);

  void add(const Instant& instant);
  /// The frame needs its arrival.
  void add(Frame frame);
  void add(const Estimate& estimate);
  void add(const Resumption& resumption);
  /// Waits until all is on the disk.
  void finish() { thread_ = {}; }

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  /// Samples, frames and estimates that were left out because the disk fell behind or failed.
  [[nodiscard]] std::uint64_t left_out() const;
  /// True when frames will soon be left out.
  [[nodiscard]] bool is_behind() const;
  /// Why recording has stopped. Empty while it goes on.
  [[nodiscard]] std::string failure() const;

 private:
  void queue(std::size_t bytes, std::size_t limit_bytes, std::function<void()> job);
  void write_until(const std::stop_token& stop);

  std::filesystem::path folder_;
  RecordingWriter writer_;
  GrowingFile estimates_;
  mutable std::mutex mutex_;
  std::condition_variable_any stopping_;
  std::vector<std::function<void()>> jobs_;
  std::size_t queued_bytes_ = 0;
  std::uint64_t left_out_ = 0;
  std::string failure_;
  std::jthread thread_;
};

}  // namespace godwit
