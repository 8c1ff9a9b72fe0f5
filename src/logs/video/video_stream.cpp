#include "logs/video/video_stream.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "files/input_error.hpp"
#include "logs/video/decode_pool.hpp"
#include "logs/video/demuxer.hpp"

namespace godwit {
namespace {

std::size_t number_of(const VideoPart& part, std::int64_t tick) {
  return std::ranges::lower_bound(part.ticks, tick) - part.ticks.begin();
}

/// Frames that depend on each other, which FFmpeg's own threads decode. What those make of damage depends on their
/// timing, so at the first sign of any it goes back to a keyframe, and goes on with one thread.
class CodedPart : public FrameStream {
 public:
  CodedPart(const VideoPart& part, Notes& notes) : part_(part), notes_(notes) { start(decoding_threads()); }

  bool read(Frame& frame) override {
    while (next_number_ < part_.stamps.size() && decode_picture()) {
      libav::check_image_size(part_.file, picture_->width, picture_->height);
      const std::size_t number = number_of_picture();
      if (number < next_number_ || number >= part_.stamps.size() || !converter_.convert(*picture_, frame)) continue;
      skip_until(number);
      frame.time = part_.stamps[next_number_++];
      frame.arrival = Time::min();
      return true;
    }
    skip_until(part_.stamps.size());
    return false;
  }

 private:
  void start(int threads) {
    demuxer_.emplace(part_.file);
    decoder_ = libav::open_decoder(demuxer_->stream().codecpar->codec_id, demuxer_->stream().codecpar, threads);
    if (!decoder_)
      throw InputError(part_.file, "has a codec that this build of FFmpeg cannot decode; convert it to H.264");
    is_drained_ = false;
    counted_ = 0;
  }

  void start_again_alone() {
    start(1);
    // The frames just after a keyframe may lean on some before it, so it takes the last but one.
    const auto later = std::ranges::upper_bound(part_.key_ticks, part_.ticks[next_number_]);
    // A raw stream's frames are known only by counting them.
    if (later - part_.key_ticks.begin() > 2 && !demuxer_->is_raw()) resume_tick_ = *(later - 2);
  }

  const AVPacket* next_packet() {
    const AVPacket* packet = demuxer_->next();
    while (packet != nullptr && resume_tick_ && tick_of(*packet) != *resume_tick_) packet = demuxer_->next();
    resume_tick_.reset();
    return packet;
  }

  // A packet that fails leaves a gap among the frames, which read() counts.
  bool decode_picture() {
    for (;;) {
      int status = avcodec_receive_frame(decoder_.get(), picture_.get());
      const bool has_picture = status >= 0;
      if (status == AVERROR_EOF || (status == AVERROR(EAGAIN) && is_drained_)) return false;
      if (status == AVERROR(EAGAIN)) {
        const AVPacket* packet = next_packet();
        is_drained_ = packet == nullptr;
        status = avcodec_send_packet(decoder_.get(), packet);
      }
      const bool is_damaged =
          status < 0 ||
          (has_picture && (picture_->decode_error_flags != 0 || (picture_->flags & AV_FRAME_FLAG_CORRUPT) != 0));
      if (is_damaged && (decoder_->active_thread_type & FF_THREAD_FRAME) != 0) {
        start_again_alone();
      } else if (has_picture) {
        return true;
      } else if (status < 0 && ++failures_ > 2 * part_.ticks.size() + 100) {
        return false;  // it is stuck
      }
    }
  }

  std::size_t number_of_picture() {
    if (!demuxer_->is_raw()) return number_of(part_, picture_->best_effort_timestamp);
    // Pictures come out in the order of showing. Where that is the file's order, their packets tell of any gap.
    const bool is_in_place = decoder_->has_b_frames == 0 || picture_->pict_type == AV_PICTURE_TYPE_I;
    if (is_in_place) counted_ = std::max(counted_, number_of(part_, picture_->pts));
    return counted_++;
  }

  void skip_until(std::size_t number) {
    while (next_number_ < number) {
      notes_.skip(Sensor::kCamera, fmt::format("{}: frame {}", part_.file.string(), ++next_number_),
                  "that is unreadable");
    }
  }

  const VideoPart& part_;
  Notes& notes_;
  std::optional<Demuxer> demuxer_;
  libav::Owned<AVCodecContext> decoder_;
  libav::Owned<AVFrame> picture_ = libav::own(av_frame_alloc());
  libav::GreyConverter converter_;
  std::optional<std::int64_t> resume_tick_;
  std::size_t next_number_ = 0;
  std::size_t counted_ = 0;
  std::size_t failures_ = 0;
  bool is_drained_ = false;
};

CodedFrames jpeg_frames(const VideoPart& part) {
  return [&part, demuxer = std::make_shared<Demuxer>(part.file),
          next_number = std::size_t{0}]() mutable -> std::optional<CodedFrame> {
    while (const AVPacket* packet = demuxer->next()) {
      const std::size_t number = number_of(part, tick_of(*packet));
      if (number < next_number || number >= part.stamps.size() || part.ticks[number] != tick_of(*packet)) continue;
      next_number = number + 1;
      return CodedFrame{.time = part.stamps[number],
                        .file = part.file,
                        .number = next_number,
                        .bytes = std::string(packet->data, packet->data + packet->size)};
    }
    return std::nullopt;
  };
}

class JoinedParts : public FrameStream {
 public:
  JoinedParts(std::span<const VideoPart> parts, Notes& notes) : parts_(parts), notes_(notes) { open_next(); }

  bool read(Frame& frame) override {
    while (stream_ && !stream_->read(frame)) open_next();
    return stream_ != nullptr;
  }

 private:
  void open_next() {
    stream_.reset();
    if (parts_.empty()) return;
    const VideoPart& part = parts_.front();
    parts_ = parts_.subspan(1);
    stream_ = part.is_jpeg ? decode_in_parallel([&](Notes&) { return jpeg_frames(part); }, notes_)
                           : std::make_unique<CodedPart>(part, notes_);
  }

  std::span<const VideoPart> parts_;  // those that are yet to come
  Notes& notes_;
  std::unique_ptr<FrameStream> stream_;
};

}  // namespace

std::unique_ptr<FrameStream> read_video_parts(std::span<const VideoPart> parts, Notes& notes) {
  return std::make_unique<JoinedParts>(parts, notes);
}

}  // namespace godwit
