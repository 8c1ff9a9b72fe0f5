#include "jobs/live/camera/timed_input.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include "mavlink/host_clock.hpp"

namespace godwit {
namespace {

constexpr int kInputBufferBytes = 1 << 18;

}  // namespace

void TimedInput::Close::operator()(AVIOContext* context) const {
  if (!is_own) return void(avio_close(context));
  av_freep(static_cast<void*>(&context->buffer));
  avio_context_free(&context);
}

TimedInput::TimedInput(const std::string& source, StreamKind kind, const AVIOInterruptCB& interrupt)
    : interrupt_(interrupt) {
  if (kind == StreamKind::kRtp) {
    unread_ = session_description(source);
  } else if (kind == StreamKind::kPipeline) {
    open_pipeline(source);
  } else if (kind == StreamKind::kPipe) {
    pipe_ = Descriptor(source == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : open(source.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
    if (pipe_.get() < 0) throw std::system_error(errno, std::generic_category(), "it cannot be opened");
  } else {
    AVDictionary* options = nullptr;
    av_dict_set(&options, "protocol_whitelist", "tcp,udp,http", 0);
    av_dict_set(&options, "localaddr", address_to_listen_on(source).c_str(), 0);
    AVIOContext* opened = nullptr;
    const int status = avio_open2(&opened, source.c_str(), AVIO_FLAG_READ, &interrupt_, &options);
    av_dict_free(&options);
    if (status < 0) throw std::runtime_error(fmt::format("it cannot be opened ({})", libav::error_text(status)));
    network_.reset(opened);
  }
  if (pipe_.get() >= 0) fcntl(pipe_.get(), F_SETPIPE_SZ, 1 << 20);  // so that a sender need not wait for the decoder
  context_.reset(avio_alloc_context(
      static_cast<std::uint8_t*>(av_malloc(kInputBufferBytes)), kInputBufferBytes, 0, this,
      [](void* self, std::uint8_t* bytes, int most) { return static_cast<TimedInput*>(self)->read(bytes, most); },
      nullptr, nullptr));
  if (!context_) throw std::bad_alloc();
}

void TimedInput::open_pipeline(const std::string& source) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "it has no pipe");
  pipe_ = Descriptor(ends[0]);
  const Descriptor output(ends[1]);
  pipeline_.emplace(pipeline_command(source), [&] { dup2(output.get(), STDOUT_FILENO); });
}

bool TimedInput::is_bare_jpeg() {
  std::string first(kInputBufferBytes, 0);
  first.resize(std::max(0, read(reinterpret_cast<std::uint8_t*>(first.data()), kInputBufferBytes)));
  unread_ = first;
  return first.starts_with("\xff\xd8");
}

int TimedInput::read(std::uint8_t* bytes, int most) {
  if (!unread_.empty()) {
    const std::size_t count = unread_.copy(reinterpret_cast<char*>(bytes), most);
    unread_.erase(0, count);
    return static_cast<int>(count);
  }
  const int count = read_source(bytes, most);
  if (count <= 0) return count == 0 ? AVERROR_EOF : count;
  pieces_.push_back({bytes_come_ += count, host_now()});
  if (pieces_.size() > 20'000) pieces_.pop_front();
  return count;
}

int TimedInput::read_source(std::uint8_t* bytes, int most) {
  if (network_) return avio_read_partial(network_.get(), bytes, most);
  while (pipe_.get() >= 0 && interrupt_.callback(interrupt_.opaque) == 0) {
    pollfd ready{pipe_.get(), POLLIN, 0};
    if (poll(&ready, 1, 100) <= 0) continue;
    const ssize_t count = ::read(pipe_.get(), bytes, most);
    if (count >= 0) return static_cast<int>(count);
    if (errno != EAGAIN && errno != EINTR) return AVERROR(errno);
  }
  return AVERROR_EOF;
}

std::optional<Time> TimedInput::arrival_of(std::int64_t position) {
  if (position < 0) return std::nullopt;
  while (!pieces_.empty() && pieces_.front().end <= position) pieces_.pop_front();
  return pieces_.empty() ? std::nullopt : std::optional(pieces_.front().arrival);
}

}  // namespace godwit
