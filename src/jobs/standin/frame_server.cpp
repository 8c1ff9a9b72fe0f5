#include "jobs/standin/frame_server.hpp"

#include <fmt/format.h>

#include <cstring>

#include "files/input_error.hpp"
#include "files/text.hpp"
#include "logs/video/libav.hpp"

namespace godwit {

void FrameServer::Close::operator()(AVFormatContext* container) const {
  avio_closep(&container->pb);
  avformat_free_context(container);
}

FrameServer::FrameServer(const std::string& url, const Lens& lens) {
  libav::silence();
  AVFormatContext* container = nullptr;
  avformat_alloc_output_context2(&container, nullptr, "nut", nullptr);
  container_.reset(container);
  AVStream* stream = container != nullptr ? avformat_new_stream(container, nullptr) : nullptr;
  if (stream == nullptr) throw std::runtime_error("this build of FFmpeg cannot write NUT");
  stream->time_base = {1, 1'000'000};
  AVCodecParameters& video = *stream->codecpar;
  video.codec_type = AVMEDIA_TYPE_VIDEO;
  video.codec_id = AV_CODEC_ID_RAWVIDEO;
  video.format = AV_PIX_FMT_GRAY8;
  video.codec_tag = avcodec_pix_fmt_to_codec_tag(AV_PIX_FMT_GRAY8);
  video.width = lens.width_px;
  video.height = lens.height_px;

  AVDictionary* options = nullptr;
  av_dict_set(&options, "protocol_whitelist", "tcp", 0);
  av_dict_set(&options, "listen", "1", 0);
  av_dict_set(&options, "tcp_nodelay", "1", 0);
  int status = avio_open2(&container->pb, url.c_str(), AVIO_FLAG_WRITE, nullptr, &options);
  av_dict_free(&options);
  if (status >= 0) status = avformat_write_header(container, nullptr);
  if (status < 0) {
    throw InputError(fmt::format("--images: frames cannot be served at {} ({}); give tcp://127.0.0.1:PORT",
                                 excerpt(url), libav::error_text(status)));
  }
}

void FrameServer::send(const ImageSample& image, Time stamp) {
  if (!container_ || stamp < Time{}) return;
  const auto packet = libav::own(av_packet_alloc());
  if (av_new_packet(packet.get(), image.width_px * image.height_px) < 0) throw std::bad_alloc();
  for (std::ptrdiff_t row = 0; row < image.height_px; ++row)
    std::memcpy(packet->data + row * image.width_px, image.pixels + row * image.stride_bytes, image.width_px);
  packet->pts = packet->dts = av_rescale_q(stamp.count(), {1, 1'000'000'000}, container_->streams[0]->time_base);
  packet->flags = AV_PKT_FLAG_KEY;
  const int status = av_write_frame(container_.get(), packet.get());
  avio_flush(container_->pb);
  if (status < 0 || container_->pb->error < 0) container_.reset();
}

}  // namespace godwit
