#include "logs/video/libav.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <mutex>

#include "files/input_error.hpp"
#include "files/limits.hpp"

namespace godwit::libav {
namespace {

// The scaler would squeeze a palette's greys into the range of video and stretch them again, which loses some.
void look_up_greys(const AVFrame& picture, Frame& frame) {
  std::array<std::uint32_t, AVPALETTE_COUNT> argb{};
  std::memcpy(argb.data(), picture.data[1], sizeof(argb));
  std::array<std::uint8_t, AVPALETTE_COUNT> greys{};
  std::ranges::transform(argb, greys.begin(), [](std::uint32_t colour) {
    return (299 * (colour >> 16 & 255) + 587 * (colour >> 8 & 255) + 114 * (colour & 255) + 500) / 1000;
  });
  frame.pixels.resize(static_cast<std::size_t>(picture.width) * picture.height);
  auto next = frame.pixels.begin();
  for (std::ptrdiff_t row = 0; row < picture.height; ++row) {
    const std::uint8_t* indices = picture.data[0] + row * picture.linesize[0];
    next = std::transform(indices, indices + picture.width, next, [&](std::uint8_t index) { return greys[index]; });
  }
}

}  // namespace

void silence() {
  static std::once_flag once;
  std::call_once(once, av_log_set_level, AV_LOG_QUIET);
}

std::string error_text(int status) {
  std::array<char, AV_ERROR_MAX_STRING_SIZE> text{};
  av_strerror(status, text.data(), text.size());
  return text.data();
}

Owned<AVCodecContext> open_decoder(AVCodecID codec_id, const AVCodecParameters* parameters) {
  silence();
  const AVCodec* codec = avcodec_find_decoder(codec_id);
  if (codec == nullptr) return nullptr;
  Owned<AVCodecContext> decoder = own(avcodec_alloc_context3(codec));
  if (parameters != nullptr && avcodec_parameters_to_context(decoder.get(), parameters) < 0) return nullptr;
  decoder->max_pixels = kMaxImagePixels;
  // A patched-up picture would pass for the ground. The TIFF decoder would also refuse any tag that it does not know.
  if (codec_id != AV_CODEC_ID_TIFF) decoder->err_recognition = AV_EF_EXPLODE;
  return avcodec_open2(decoder.get(), codec, nullptr) < 0 ? nullptr : std::move(decoder);
}

void check_image_size(const std::filesystem::path& file, int width_px, int height_px) {
  if (std::max(width_px, height_px) > kMaxImageSidePx || std::int64_t{width_px} * height_px > kMaxImagePixels) {
    throw InputError(file, fmt::format("is {} by {} pixels, past the limit of {} a side and {} in all; scale it down",
                                       width_px, height_px, kMaxImageSidePx, kMaxImagePixels));
  }
}

bool GreyConverter::convert(const AVFrame& picture, Frame& frame) {
  if (picture.decode_error_flags != 0 || (picture.flags & AV_FRAME_FLAG_CORRUPT) != 0) return false;
  frame.width_px = picture.width;
  frame.height_px = picture.height;
  if (picture.format == AV_PIX_FMT_PAL8) {
    look_up_greys(picture, frame);
    return true;
  }
  scaler_.reset(sws_getCachedContext(scaler_.release(), picture.width, picture.height,
                                     static_cast<AVPixelFormat>(picture.format), picture.width, picture.height,
                                     AV_PIX_FMT_GRAY8, SWS_POINT, nullptr, nullptr, nullptr));
  if (!scaler_) return false;
  // The scaler's vector code may write a little past the last row.
  const std::size_t bytes = static_cast<std::size_t>(picture.width) * picture.height;
  frame.pixels.resize(bytes + AV_INPUT_BUFFER_PADDING_SIZE);
  const std::array<std::uint8_t*, 4> planes{frame.pixels.data()};
  const std::array<int, 4> strides{picture.width};
  const int rows =
      sws_scale(scaler_.get(), picture.data, picture.linesize, 0, picture.height, planes.data(), strides.data());
  frame.pixels.resize(bytes);
  return rows == picture.height;
}

}  // namespace godwit::libav
