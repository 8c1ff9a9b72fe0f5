#pragma once

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
#include <libswscale/swscale.h>
}

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "logs/video/deep_pixels.hpp"

// Ownership and shared steps for FFmpeg's C libraries.
namespace godwit::libav {

struct Free {
  void operator()(AVCodecContext* codec) const { avcodec_free_context(&codec); }
  void operator()(AVFormatContext* container) const { avformat_close_input(&container); }
  void operator()(AVFrame* picture) const { av_frame_free(&picture); }
  void operator()(AVPacket* packet) const { av_packet_free(&packet); }
  void operator()(SwsContext* scaler) const { sws_freeContext(scaler); }
};

template <typename Object>
using Owned = std::unique_ptr<Object, Free>;

/// Throws std::bad_alloc for null.
template <typename Object>
[[nodiscard]] Owned<Object> own(Object* allocated) {
  if (allocated == nullptr) throw std::bad_alloc();
  return Owned<Object>(allocated);
}

/// Godwit reports faults in its own words.
void silence();
[[nodiscard]] std::string error_text(int status);

/// Null if this build of FFmpeg has no such decoder. `parameters` may be null. Each further thread delays it by a
/// frame.
[[nodiscard]] Owned<AVCodecContext> open_decoder(AVCodecID codec_id, const AVCodecParameters* parameters,
                                                 int threads = 1);

/// Throws InputError past the limits on image size.
void check_image_size(const std::filesystem::path& file, int width_px, int height_px);

class GreyConverter {
 public:
  /// False if the picture is damaged, or its pixels are of an unknown kind.
  [[nodiscard]] bool convert(const AVFrame& picture, Frame& frame);
  /// The same, with no regard to the depth of earlier pictures.
  [[nodiscard]] bool convert_alone(const AVFrame& picture, Frame& frame);

 private:
  [[nodiscard]] bool scale(const AVFrame& picture, AVPixelFormat format, void* pixels, int stride_bytes);

  Owned<SwsContext> scaler_;
  std::array<int, 4> scaled_{};  // the width, height, format and range that it is for
  std::vector<std::uint16_t> deep_;
  SteadyDepth depth_;
};

}  // namespace godwit::libav
