#include "jobs/live/camera/stream_reader.hpp"

extern "C" {
#include <libavutil/avstring.h>
}
#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "files/input_error.hpp"
#include "logs/sensor.hpp"
#include "mavlink/host_clock.hpp"

namespace godwit {
namespace {

constexpr Time kLongestStart = std::chrono::seconds(10);
constexpr Time kLongestStall = std::chrono::seconds(2);
// FFmpeg makes stamps up for these.
constexpr const char* kBareFormats = "mjpeg,mpjpeg,jpeg_pipe,h264,hevc";
constexpr const char* kStampedFormats = "v4l2,rtsp,sdp,mpegts,matroska,nut,flv,yuv4mpegpipe";

using InputFormat = std::remove_pointer_t<decltype(av_find_input_format(""))>;  // const from FFmpeg 5 on

// libavdevice brings in sound and window libraries, which would slow the start of every command if it were linked.
InputFormat* v4l2_format() {
  static InputFormat* const format = []() -> InputFormat* {
    void* library = dlopen("libavdevice.so." AV_STRINGIFY(LIBAVFORMAT_VERSION_MAJOR), RTLD_LAZY);
    void* register_all = library != nullptr ? dlsym(library, "avdevice_register_all") : nullptr;
    if (register_all == nullptr) return nullptr;
    reinterpret_cast<void (*)()>(register_all)();
    return av_find_input_format("v4l2");
  }();
  return format;
}

}  // namespace

void check_stream_source(const std::string& source) {
  const StreamKind kind = stream_kind_of(source);
  if (kind == StreamKind::kDevice && v4l2_format() == nullptr) {
    throw InputError(source, fmt::format("a camera device needs FFmpeg's libavdevice; on Debian or Ubuntu, install "
                                         "libavdevice{}",
                                         LIBAVFORMAT_VERSION_MAJOR));
  }
  if (kind == StreamKind::kPipeline) std::ignore = pipeline_command(source);
  if (kind == StreamKind::kRtp) std::ignore = session_description(source);
}

void StampMover::add(Time stamp, Time arrival) {
  constexpr Time kSecond = std::chrono::seconds(1);
  // Linux stamps a device's frames with the host's clock already.
  if (!last_stamp_) is_on_host_clock_ = stamp <= arrival && arrival - stamp < kSecond;
  if (stamp < last_stamp_.value_or(stamp) - kSecond) delay_ = LeastDelay(kWindow);  // less is a reordered frame
  last_stamp_ = stamp;
  if (!is_on_host_clock_) delay_.add(stamp, arrival);
}

StreamReader::StreamReader(const std::string& source, StampClock clock, const Lens& lens, std::stop_token stop,
                           bool asks_for_jpeg)
    : kind_(stream_kind_of(source)), clock_(clock), stop_(std::move(stop)), last_read_(host_now()) {
  libav::silence();
  const AVIOInterruptCB interrupt{[](void* self) { return static_cast<StreamReader*>(self)->should_give_up() ? 1 : 0; },
                                  this};
  InputFormat* format = kind_ == StreamKind::kDevice ? v4l2_format() : nullptr;
  const std::string address = kind_ == StreamKind::kRtp ? address_in_session(session_description(source)) : "";
  if (kind_ != StreamKind::kDevice && kind_ != StreamKind::kRtsp) {
    input_.emplace(source, kind_, interrupt);
    if (kind_ == StreamKind::kRtp || input_->is_bare_jpeg())
      format = av_find_input_format(address.empty() ? "mjpeg" : "sdp");
  }
  AVFormatContext* opened = libav::own(avformat_alloc_context()).release();
  opened->interrupt_callback = interrupt;
  opened->pb = input_ ? input_->context() : nullptr;
  AVDictionary* options = nullptr;
  av_dict_set(&options, "protocol_whitelist", "tcp,udp,rtp", 0);
  av_dict_set(&options, "format_whitelist", fmt::format("{},{}", kStampedFormats, kBareFormats).c_str(), 0);
  av_dict_set(&options, "probesize", "65536", 0);  // MPEG-TS would gather 5 MB before its first frame
  if (kind_ == StreamKind::kRtsp) av_dict_set(&options, "rtsp_transport", "tcp", 0);
  if (kind_ == StreamKind::kRtp) av_dict_set(&options, "localaddr", address.c_str(), 0);
  if (kind_ == StreamKind::kDevice) {
    if (lens.width_px > 0)
      av_dict_set(&options, "video_size", fmt::format("{}x{}", lens.width_px, lens.height_px).c_str(), 0);
    if (asks_for_jpeg) av_dict_set(&options, "input_format", "mjpeg", 0);
    opened->flags |= AVFMT_FLAG_NONBLOCK;  // a blocked device cannot be interrupted
  }
  const int status = avformat_open_input(&opened, input_ ? "" : source.c_str(), format, &options);
  av_dict_free(&options);
  if (status < 0) throw std::runtime_error(fmt::format("it cannot be opened ({})", libav::error_text(status)));
  container_.reset(opened);
  has_stamps_ = av_match_list(opened->iformat->name, kStampedFormats, ',') > 0;
}

// A pipe is waited for, as its writer will not begin again.
bool StreamReader::should_give_up() const {
  return stop_.stop_requested() ||
         (kind_ != StreamKind::kPipe && host_now() - last_read_ > (decoder_ ? kLongestStall : kLongestStart));
}

// From here on its stamp is in nanoseconds.
void StreamReader::stamp_packet(Time last_read) {
  const AVCodecID codec = stream_->codecpar->codec_id;
  Time arrival = last_read_;
  if (kind_ == StreamKind::kRtp || kind_ == StreamKind::kRtsp) {
    // FFmpeg reads these sockets itself. This frame began to come as its parser gave up the one before.
    if (decoder_ && (codec == AV_CODEC_ID_H264 || codec == AV_CODEC_ID_HEVC)) arrival = last_read;
  } else if (input_) {
    arrival = input_->arrival_of(packet_->pos).value_or(arrival);
  }
  packet_->dts = AV_NOPTS_VALUE;
  if (!has_stamps_) {
    packet_->pts = arrival.count();
  } else if (packet_->pts != AV_NOPTS_VALUE) {
    packet_->pts = av_rescale_q(packet_->pts, stream_->time_base, {1, 1'000'000'000});
    if (TimeSpan{-kLatestStamp, kLatestStamp}.contains(Time(packet_->pts))) stamps_.add(Time(packet_->pts), arrival);
  }
}

void StreamReader::read_packet() {
  while (!should_give_up()) {
    av_packet_unref(packet_.get());
    const int status = av_read_frame(container_.get(), packet_.get());
    if (status == AVERROR(EAGAIN)) {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
      continue;
    }
    if (status < 0 && !should_give_up())
      throw std::runtime_error(fmt::format("it ended ({})", libav::error_text(status)));
    if (status < 0) break;
    const AVStream* stream = container_->streams[packet_->stream_index];
    if (stream_ == nullptr && stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO) stream_ = stream;
    if (stream != stream_) continue;
    return stamp_packet(std::exchange(last_read_, host_now()));
  }
  throw std::runtime_error("it stalled");
}

bool StreamReader::read(Frame& frame) {
  while (!decoder_ || avcodec_receive_frame(decoder_.get(), picture_.get()) < 0) {
    read_packet();
    if (!decoder_) decoder_ = libav::open_decoder(stream_->codecpar->codec_id, stream_->codecpar);
    if (!decoder_) throw std::runtime_error("this build of FFmpeg cannot decode it");
    if (avcodec_send_packet(decoder_.get(), packet_.get()) < 0) return false;
  }
  frame.time = Time(picture_->pts);
  if (!TimeSpan{-kLatestStamp, kLatestStamp}.contains(frame.time)) return false;
  if (clock_ == StampClock::kOwn) frame.time = stamps_.to_host(frame.time);
  return converter_.convert(*picture_, frame);
}

}  // namespace godwit
