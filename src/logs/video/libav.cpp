#include "logs/video/libav.hpp"

extern "C" {
#include <libavutil/pixdesc.h>
}
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <mutex>
#include <opencv2/core.hpp>
#include <utility>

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

/// Whether its first plane is 8-bit brightness, as in nearly every H.264 file. That runs from 16 to 235 unless it says.
bool has_video_luma(const AVFrame& picture) {
  constexpr auto kFormats =
      std::to_array<int>({AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUV444P, AV_PIX_FMT_NV12});
  return std::ranges::count(kFormats, picture.format) > 0 && picture.linesize[0] > 0;
}

// Left to the scaler, this takes a quarter of a replay.
void stretch_luma(const AVFrame& picture, Frame& frame) {
  frame.pixels.resize(static_cast<std::size_t>(picture.width) * picture.height);
  const cv::Mat luma(picture.height, picture.width, CV_8U, picture.data[0], picture.linesize[0]);
  const bool is_full = picture.color_range == AVCOL_RANGE_JPEG;
  luma.convertTo(cv::Mat(luma.size(), CV_8U, frame.pixels.data()), CV_8U, is_full ? 1 : 255.0 / 219,
                 is_full ? 0 : -16 * 255.0 / 219);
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

Owned<AVCodecContext> open_decoder(AVCodecID codec_id, const AVCodecParameters* parameters, int threads) {
  silence();
  const AVCodec* codec = avcodec_find_decoder(codec_id);
  if (codec == nullptr) return nullptr;
  Owned<AVCodecContext> decoder = own(avcodec_alloc_context3(codec));
  if (parameters != nullptr && avcodec_parameters_to_context(decoder.get(), parameters) < 0) return nullptr;
  decoder->thread_count = threads;
  decoder->thread_type = FF_THREAD_FRAME;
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
  if (!convert_alone(picture, frame)) return false;
  depth_.apply(frame);
  return true;
}

bool GreyConverter::convert_alone(const AVFrame& picture, Frame& frame) {
  const AVPixFmtDescriptor* kind = av_pix_fmt_desc_get(static_cast<AVPixelFormat>(picture.format));
  if (kind == nullptr || picture.decode_error_flags != 0 || (picture.flags & AV_FRAME_FLAG_CORRUPT) != 0) return false;
  frame.width_px = picture.width;
  frame.height_px = picture.height;
  frame.depth_bits = 0;
  if (picture.format == AV_PIX_FMT_PAL8) {
    look_up_greys(picture, frame);
    return true;
  }
  if (has_video_luma(picture)) {
    stretch_luma(picture, frame);
    return true;
  }
  // The scaler's vector code may write a little past the last row.
  const std::size_t count = static_cast<std::size_t>(picture.width) * picture.height;
  if (kind->comp[0].depth == 16) {
    deep_.resize(count + AV_INPUT_BUFFER_PADDING_SIZE);
    if (!scale(picture, AV_PIX_FMT_GRAY16, deep_.data(), 2 * picture.width)) return false;
    narrow_to_bytes({deep_.data(), count}, frame);
    return true;
  }
  frame.pixels.resize(count + AV_INPUT_BUFFER_PADDING_SIZE);
  const bool is_whole = scale(picture, AV_PIX_FMT_GRAY8, frame.pixels.data(), picture.width);
  frame.pixels.resize(count);
  return is_whole;
}

bool GreyConverter::scale(const AVFrame& picture, AVPixelFormat format, void* pixels, int stride_bytes) {
  // The library's own cache misses on every JPEG, as it keeps their format under another name.
  const std::array wanted{picture.width, picture.height, picture.format, static_cast<int>(picture.color_range)};
  if (std::exchange(scaled_, wanted) != wanted) {
    scaler_.reset(sws_alloc_context());
    const std::initializer_list<std::pair<const char*, int>> settings{
        {"srcw", picture.width},        {"srch", picture.height},
        {"src_format", picture.format}, {"dstw", picture.width},
        {"dsth", picture.height},       {"dst_format", format},
        {"sws_flags", SWS_POINT},       {"src_range", picture.color_range == AVCOL_RANGE_JPEG ? 1 : 0}};
    for (const auto& [name, value] : settings) av_opt_set_int(scaler_.get(), name, value, 0);
    if (sws_init_context(scaler_.get(), nullptr, nullptr) < 0) scaler_.reset();
  }
  const std::array<std::uint8_t*, 4> planes{static_cast<std::uint8_t*>(pixels)};
  const std::array<int, 4> strides{stride_bytes};
  return scaler_ && sws_scale(scaler_.get(), picture.data, picture.linesize, 0, picture.height, planes.data(),
                              strides.data()) == picture.height;
}

}  // namespace godwit::libav
