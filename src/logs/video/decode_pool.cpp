#include "logs/video/decode_pool.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "files/cores.hpp"
#include "logs/video/deep_pixels.hpp"
#include "logs/video/image_file.hpp"

namespace godwit {
namespace {

class DecodePool : public FrameStream {
 public:
  DecodePool(const std::function<CodedFrames(Notes&)>& list, Notes& notes, int threads)
      : notes_(notes), next_(list(listed_)), most_threads_(threads), jobs_(2 * threads + 2) {}
  DecodePool(const DecodePool&) = delete;
  DecodePool& operator=(const DecodePool&) = delete;
  ~DecodePool() override {
    {
      const std::lock_guard lock(mutex_);
      is_closing_ = true;
    }
    work_came_.notify_all();
    for (std::thread& worker : workers_) worker.join();
  }

  bool read(Frame& frame) override {
    for (list_ahead(); taken_ < listed_count_; list_ahead()) {
      Job& job = jobs_[taken_++ % jobs_.size()];
      {
        std::unique_lock lock(mutex_);
        work_done_.wait(lock, [&] { return job.is_done; });
      }
      notes_.merge(job.notes);
      if (job.fault) std::rethrow_exception(job.fault);
      if (!job.coded) continue;
      if (!job.is_decoded) {
        skip(*job.coded);
        continue;
      }
      std::swap(frame, job.frame);
      frame.time = job.coded->time;
      frame.arrival = job.coded->arrival;
      depth_.apply(frame);
      return true;
    }
    return false;
  }

 private:
  struct Job {
    std::optional<CodedFrame> coded;  // empty at the end of the list
    Notes notes;
    std::exception_ptr fault;
    Frame frame;
    bool is_decoded = false;
    bool is_done = false;
  };

  // It looks further ahead as more is read, so a caller who wants one frame pays for one.
  void list_ahead() {
    while (!has_ended_ && listed_count_ - taken_ < std::min(jobs_.size(), taken_ + 1)) {
      Job& job = jobs_[listed_count_ % jobs_.size()];
      job.coded.reset();
      job.fault = nullptr;
      job.is_done = false;
      try {
        job.coded = next_();
      } catch (...) {
        job.fault = std::current_exception();
      }
      job.notes = std::exchange(listed_, {});
      has_ended_ = !job.coded;
      if (std::cmp_less(workers_.size(), most_threads_)) workers_.emplace_back([this] { work(); });
      {
        const std::lock_guard lock(mutex_);
        ++listed_count_;
      }
      work_came_.notify_one();
    }
  }

  void work() {
    std::optional<ImageDecoder> decoder;
    for (std::unique_lock lock(mutex_);;) {
      work_came_.wait(lock, [&] { return begun_ < listed_count_ || is_closing_; });
      if (is_closing_) return;
      Job& job = jobs_[begun_++ % jobs_.size()];
      lock.unlock();
      try {
        if (!decoder) decoder.emplace();
        if (const std::optional<CodedFrame>& coded = job.coded) {
          job.is_decoded = coded->number == 0 ? decoder->decode(coded->file, job.frame)
                                              : decoder->decode(coded->file, coded->bytes, job.frame);
        }
      } catch (...) {
        job.fault = std::current_exception();
      }
      lock.lock();
      job.is_done = true;
      work_done_.notify_one();
    }
  }

  void skip(const CodedFrame& coded) {
    std::error_code unreadable;
    const std::string name = coded.file.string();
    notes_.skip(Sensor::kCamera, coded.number == 0 ? name : fmt::format("{}: frame {}", name, coded.number),
                exists(coded.file, unreadable) ? "that is unreadable" : "that is missing");
  }

  Notes& notes_;
  Notes listed_;  // what the list has said since its last frame
  CodedFrames next_;
  int most_threads_;
  SteadyDepth depth_;
  std::size_t taken_ = 0;
  bool has_ended_ = false;

  std::vector<Job> jobs_;
  std::mutex mutex_;
  std::condition_variable work_came_;
  std::condition_variable work_done_;
  std::size_t listed_count_ = 0;
  std::size_t begun_ = 0;
  bool is_closing_ = false;
  std::vector<std::thread> workers_;
};

}  // namespace

int decoding_threads() { return std::min(usable_cores(), 16); }

std::unique_ptr<FrameStream> decode_in_parallel(const std::function<CodedFrames(Notes&)>& list, Notes& notes,
                                                int threads) {
  return std::make_unique<DecodePool>(list, notes, threads);
}

}  // namespace godwit
