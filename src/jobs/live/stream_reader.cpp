#include "jobs/live/stream_reader.hpp"

extern "C" {
#include <libavutil/avstring.h>
}
#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "files/input_error.hpp"
#include "files/text.hpp"
#include "jobs/live/camera.hpp"
#include "logs/sensor.hpp"
#include "mavlink/host_clock.hpp"

namespace godwit {
namespace {

constexpr Time kLongestStart = std::chrono::seconds(10);
constexpr Time kLongestStall = std::chrono::seconds(2);
// FFmpeg makes stamps up for these.
constexpr const char* kBareFormats = "mjpeg,mpjpeg,jpeg_pipe,h264,hevc";
constexpr const char* kStampedFormats = "v4l2,rtsp,mpegts,matroska,nut,flv,yuv4mpegpipe";

bool is_device(const std::string& source) { return source.starts_with("/dev/") && !source.starts_with("/dev/shm/"); }

// libavdevice brings in sound and window libraries, which would slow the start of every command if it were linked.
const AVInputFormat* v4l2_format() {
  static const AVInputFormat* const format = []() -> const AVInputFormat* {
    void* library = dlopen("libavdevice.so." AV_STRINGIFY(LIBAVFORMAT_VERSION_MAJOR), RTLD_LAZY);
    void* register_all = library != nullptr ? dlsym(library, "avdevice_register_all") : nullptr;
    if (register_all == nullptr) return nullptr;
    reinterpret_cast<void (*)()>(register_all)();
    return av_find_input_format("v4l2");
  }();
  return format;
}

// Told to read udp://HOST:PORT, FFmpeg would listen on every interface.
std::string address_to_listen_on(const std::string& source) {
  std::array<char, 256> host{};
  av_url_split(nullptr, 0, nullptr, 0, host.data(), host.size(), nullptr, nullptr, 0, source.c_str());
  return host[0] == 0 ? "127.0.0.1" : host.data();
}

}  // namespace

bool is_camera_stream(const std::string& source) {
  return is_device(source) || source.find("://") != std::string::npos;
}

void check_stream_source(const std::string& source) {
  if (is_device(source) && v4l2_format() == nullptr) {
    throw InputError(source, fmt::format("a camera device needs FFmpeg's libavdevice; on Debian or Ubuntu, install "
                                         "libavdevice{}",
                                         LIBAVFORMAT_VERSION_MAJOR));
  }
  const auto has_scheme = [&](const char* scheme) { return source.starts_with(scheme); };
  if (!is_device(source) && std::ranges::none_of(std::array{"tcp://", "udp://", "rtsp://", "http://"}, has_scheme)) {
    throw InputError(fmt::format("--images: {} is not a kind of stream that is read; give tcp, udp, rtsp or http",
                                 excerpt(source.substr(0, source.find("://")))));
  }
}

StreamReader::StreamReader(const std::string& source, const Lens& lens, std::stop_token stop)
    : stop_(std::move(stop)), arrival_(host_now()) {
  libav::silence();
  AVFormatContext* opened = libav::own(avformat_alloc_context()).release();
  opened->interrupt_callback = {[](void* self) { return static_cast<StreamReader*>(self)->should_give_up() ? 1 : 0; },
                                this};
  AVDictionary* options = nullptr;
  av_dict_set(&options, "protocol_whitelist", "tcp,udp,http", 0);
  av_dict_set(&options, "format_whitelist", fmt::format("{},{}", kStampedFormats, kBareFormats).c_str(), 0);
  av_dict_set(&options, "rtsp_transport", "tcp", 0);
  if (source.starts_with("udp:")) av_dict_set(&options, "localaddr", address_to_listen_on(source).c_str(), 0);
  if (is_device(source)) {
    if (lens.width_px > 0)
      av_dict_set(&options, "video_size", fmt::format("{}x{}", lens.width_px, lens.height_px).c_str(), 0);
    opened->flags |= AVFMT_FLAG_NONBLOCK;  // a blocked device cannot be interrupted
  }
  const int status =
      avformat_open_input(&opened, source.c_str(), is_device(source) ? v4l2_format() : nullptr, &options);
  av_dict_free(&options);
  if (status < 0) throw std::runtime_error(fmt::format("it cannot be opened ({})", libav::error_text(status)));
  container_.reset(opened);
  has_stamps_ = av_match_list(opened->iformat->name, kStampedFormats, ',') > 0;
}

bool StreamReader::should_give_up() const {
  return stop_.stop_requested() || host_now() - arrival_ > (decoder_ ? kLongestStall : kLongestStart);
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
    arrival_ = host_now();
    return;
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
  const std::int64_t tick = picture_->best_effort_timestamp;
  if (has_stamps_ && tick == AV_NOPTS_VALUE) return false;
  frame.time = has_stamps_ ? Time(av_rescale_q(tick, stream_->time_base, {1, 1'000'000'000})) : arrival_;
  return TimeSpan{-kLatestStamp, kLatestStamp}.contains(frame.time) && converter_.convert(*picture_, frame);
}

}  // namespace godwit
