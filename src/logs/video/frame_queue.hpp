#pragma once

#include <array>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>

#include "logs/video/frames.hpp"

namespace godwit {

/// Reads a few frames ahead on another thread.
class FrameQueue {
 public:
  /// The footage must outlive the queue.
  explicit FrameQueue(const Footage& footage);
  FrameQueue(const FrameQueue&) = delete;
  FrameQueue& operator=(const FrameQueue&) = delete;
  ~FrameQueue() { stop(); }

  /// Waits for the next frame, which stays valid until pop(). Null at the end. Throws what the decoder threw.
  [[nodiscard]] const Frame* front();
  void pop();
  /// Stops decoding, and returns what came up in it.
  const Notes& stop();

 private:
  void decode_all();

  Notes notes_;  // of the frames that were asked for, so that they do not depend on how far ahead it got
  Notes fresh_;
  std::array<Notes, 4> notes_by_slot_;
  std::unique_ptr<FrameStream> stream_;
  std::array<Frame, 4> ring_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::size_t decoded_ = 0;
  std::size_t popped_ = 0;
  bool has_ended_ = false;
  std::exception_ptr fault_;
  std::thread decoder_;
};

}  // namespace godwit
