#include "logs/video/demuxer.hpp"

extern "C" {
#include <libavutil/avstring.h>
#include <libavutil/parseutils.h>
}
#include <fmt/format.h>

#include <string>

#include "files/input_error.hpp"
#include "files/input_file.hpp"

namespace godwit {
namespace {

constexpr const char* kContainers = "mov,matroska,avi,mpegts,mpeg,flv,asf,ogg,nut,yuv4mpegpipe";
constexpr const char* kRawStreams = "h264,hevc,mjpeg";

}  // namespace

Demuxer::Demuxer(const std::filesystem::path& file) {
  InputFile input(file);
  if (input.size() == 0) throw InputError(file, "is empty; copy the video again");
  libav::silence();
  // Playlists and protocols could lead to other files, or onto the network.
  AVDictionary* options = nullptr;
  av_dict_set(&options, "protocol_whitelist", "file", 0);
  av_dict_set(&options, "format_whitelist", fmt::format("{},{}", kContainers, kRawStreams).c_str(), 0);
  // Left to guess, the library takes a row of JPEGs for one picture.
  auto* format = input.peek(3).starts_with("\xFF\xD8\xFF") ? av_find_input_format("mjpeg") : nullptr;
  AVFormatContext* opened = nullptr;
  int status = avformat_open_input(&opened, ("file:" + file.string()).c_str(), format, &options);
  av_dict_free(&options);
  container_.reset(opened);
  if (status >= 0) {
    for (unsigned i = 0; i < opened->nb_streams; ++i) {
      libav::check_image_size(file, opened->streams[i]->codecpar->width, opened->streams[i]->codecpar->height);
    }
    is_raw_ = av_match_name(opened->iformat->name, kRawStreams) != 0;
    if (!is_raw_) opened->flags |= AVFMT_FLAG_GENPTS;
    if (is_raw_) opened->max_analyze_duration = AV_TIME_BASE / 4;  // it would decode seconds in search of a rate
    status = avformat_find_stream_info(opened, nullptr);
  }
  if (status >= 0) status = av_find_best_stream(opened, AVMEDIA_TYPE_VIDEO, -1, -1, nullptr, 0);
  if (status < 0) {
    throw InputError(file, fmt::format("is not a video, or was not closed ({}); give an MP4, MOV, MKV, AVI or TS "
                                       "file, raw H.264, H.265 or MJPEG, or a folder of images",
                                       libav::error_text(status)));
  }
  stream_ = opened->streams[status];
}

const AVPacket* Demuxer::next() {
  do {
    av_packet_unref(packet_.get());
    if (av_read_frame(container_.get(), packet_.get()) < 0) return nullptr;
  } while (packet_->stream_index != stream_->index);
  if (is_raw_) packet_->pts = packet_->dts = packets_++;
  return packet_.get();
}

std::optional<double> Demuxer::created_s() const {
  const AVDictionaryEntry* tag = av_dict_get(container_->metadata, "creation_time", nullptr, 0);
  std::int64_t time_us = 0;
  if (tag == nullptr || av_parse_time(&time_us, tag->value, 0) < 0) return std::nullopt;
  return 1e-6 * static_cast<double>(time_us);
}

std::optional<double> stated_rate_hz(const std::filesystem::path& file) {
  // The demuxer answers 25 when it does not know, and only the decoder tells the difference.
  Demuxer demuxer(file);
  const auto decoder = libav::open_decoder(demuxer.stream().codecpar->codec_id, nullptr);
  const auto picture = libav::own(av_frame_alloc());
  for (const AVPacket* packet = nullptr; decoder && (packet = demuxer.next()) != nullptr;) {
    avcodec_send_packet(decoder.get(), packet);
    if (avcodec_receive_frame(decoder.get(), picture.get()) >= 0) break;
  }
  const double rate_hz = decoder && decoder->framerate.den > 0 ? av_q2d(decoder->framerate) : 0;
  return rate_hz >= 0.1 && rate_hz <= 500 ? std::optional(rate_hz) : std::nullopt;
}

}  // namespace godwit
