#include "logs/video/decode_pool.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <future>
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
      : notes_(notes), next_(list(listed_)), jobs_(threads + 1) {}

  bool read(Frame& frame) override {
    for (list_ahead(); taken_ < listed_count_; list_ahead()) {
      Job& job = jobs_[taken_++ % jobs_.size()];
      notes_.merge(job.notes);
      if (job.fault) std::rethrow_exception(job.fault);
      if (!job.coded) continue;
      if (!job.is_decoded.get()) {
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
    ImageDecoder decoder;
    Frame frame;
    std::future<bool> is_decoded;  // last, so that it is waited for before the rest goes
  };

  // It looks further ahead as more is read, so a caller who wants one frame pays for one.
  void list_ahead() {
    while (!has_ended_ && listed_count_ - taken_ < std::min(jobs_.size(), taken_ + 1)) {
      Job& job = jobs_[listed_count_++ % jobs_.size()];
      job.coded.reset();
      try {
        job.coded = next_();
      } catch (...) {
        job.fault = std::current_exception();
      }
      job.notes = std::exchange(listed_, {});
      has_ended_ = !job.coded;
      if (has_ended_) return;
      job.is_decoded = std::async(std::launch::async, [&job, &coded = *job.coded] {
        return coded.number == 0 ? job.decoder.decode(coded.file, job.frame)
                                 : job.decoder.decode(coded.file, coded.bytes, job.frame);
      });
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
  SteadyDepth depth_;
  std::vector<Job> jobs_;
  std::size_t listed_count_ = 0;
  std::size_t taken_ = 0;
  bool has_ended_ = false;
};

}  // namespace

int decoding_threads() { return std::min(usable_cores(), 16); }

std::unique_ptr<FrameStream> decode_in_parallel(const std::function<CodedFrames(Notes&)>& list, Notes& notes,
                                                int threads) {
  return std::make_unique<DecodePool>(list, notes, threads);
}

}  // namespace godwit
