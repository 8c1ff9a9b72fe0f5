#include "logs/video/frame_queue.hpp"

#include <utility>

namespace godwit {

FrameQueue::FrameQueue(const Footage& footage) : stream_(footage.read(fresh_)), decoder_([this] { decode_all(); }) {}

const Frame* FrameQueue::front() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return popped_ < decoded_ || has_ended_; });
  notes_.merge(std::exchange(notes_by_slot_[popped_ % ring_.size()], {}));
  if (popped_ < decoded_) return &ring_[popped_ % ring_.size()];
  if (fault_) std::rethrow_exception(fault_);
  return nullptr;
}

void FrameQueue::pop() {
  const std::lock_guard lock(mutex_);
  ++popped_;
  changed_.notify_all();
}

const Notes& FrameQueue::stop() {
  {
    const std::lock_guard lock(mutex_);
    has_ended_ = true;
    changed_.notify_all();
  }
  if (decoder_.joinable()) decoder_.join();
  return notes_;
}

void FrameQueue::decode_all() {
  std::unique_lock lock(mutex_);
  while (!has_ended_) {
    Frame& slot = ring_[decoded_ % ring_.size()];
    lock.unlock();
    bool is_read = false;
    std::exception_ptr fault;
    try {
      is_read = stream_->read(slot);
    } catch (...) {
      fault = std::current_exception();
    }
    lock.lock();
    fault_ = fault;
    notes_by_slot_[decoded_ % ring_.size()] = std::exchange(fresh_, {});
    decoded_ += is_read ? 1 : 0;
    has_ended_ = has_ended_ || !is_read;
    changed_.notify_all();
    changed_.wait(lock, [&] { return decoded_ - popped_ < ring_.size() || has_ended_; });
  }
}

}  // namespace godwit
