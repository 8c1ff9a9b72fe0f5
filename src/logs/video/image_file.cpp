#include "logs/video/image_file.hpp"

extern "C" {
#include <libavutil/base64.h>
#include <libavutil/opt.h>
}

#include <algorithm>
#include <cstring>
#include <optional>
#include <vector>

#include "files/input_error.hpp"
#include "files/input_file.hpp"
#include "files/limits.hpp"
#include "files/text.hpp"
#include "logs/video/libav.hpp"

namespace godwit {
namespace {

AVCodecID image_codec(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xD8")) return AV_CODEC_ID_MJPEG;
  if (bytes.starts_with("\x89PNG")) return AV_CODEC_ID_PNG;
  if (bytes.starts_with("II*") || bytes.starts_with("MM")) return AV_CODEC_ID_TIFF;
  if (bytes.starts_with("BM")) return AV_CODEC_ID_BMP;
  if (bytes.starts_with("RIFF")) return AV_CODEC_ID_WEBP;
  if (bytes.starts_with("P5")) return AV_CODEC_ID_PGM;
  if (bytes.starts_with("P6")) return AV_CODEC_ID_PPM;
  return AV_CODEC_ID_NONE;
}

// The decoder refuses a huge picture as it would a damaged one, so the two usual formats are asked for their size.
void check_stated_size(const std::filesystem::path& file, std::string_view bytes) {
  const auto big_endian = [&](std::size_t at, std::size_t length) {
    std::int64_t value = 0;
    for (const char byte : bytes.substr(std::min(at, bytes.size()), length))
      value = value << 8 | static_cast<unsigned char>(byte);
    return static_cast<int>(std::min<std::int64_t>(value, INT32_MAX));
  };
  if (bytes.starts_with("\x89PNG") && bytes.find("IHDR") == 12)
    libav::check_image_size(file, big_endian(16, 4), big_endian(20, 4));
  if (!bytes.starts_with("\xFF\xD8")) return;
  for (std::size_t at = 2; big_endian(at, 1) == 0xFF; at += 2 + big_endian(at + 2, 2)) {
    const int marker = big_endian(at + 1, 1);
    if (marker >= 0xC0 && marker <= 0xC2)
      return libav::check_image_size(file, big_endian(at + 7, 2), big_endian(at + 5, 2));
  }
}

std::optional<InputFile> open_image(const std::filesystem::path& file) {
  try {
    InputFile input(file);
    if (input.size() > 8 * static_cast<std::uint64_t>(kMaxImagePixels)) return std::nullopt;
    static_cast<void>(input.peek(input.size()));
    return input;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

/// `picture` has its planes after the first, if it needs any.
std::string encode_picture(const ImageSample& image, AVCodecContext& encoder, AVFrame& picture) {
  const auto packet = libav::own(av_packet_alloc());
  encoder.width = picture.width = image.width_px;
  encoder.height = picture.height = image.height_px;
  picture.format = encoder.pix_fmt;
  encoder.time_base = {1, 1};
  picture.data[0] = const_cast<std::uint8_t*>(image.pixels);  // only read
  picture.linesize[0] = static_cast<int>(image.stride_bytes);
  int status = avcodec_open2(&encoder, nullptr, nullptr);
  if (status >= 0) status = avcodec_send_frame(&encoder, &picture);
  if (status >= 0) status = avcodec_receive_packet(&encoder, packet.get());
  if (status < 0) throw std::runtime_error("a frame cannot be encoded: " + libav::error_text(status));
  return {reinterpret_cast<const char*>(packet->data), static_cast<std::size_t>(packet->size)};
}

}  // namespace

struct ImageDecoder::State {
  libav::Owned<AVCodecContext> decoder;
  libav::Owned<AVPacket> packet = libav::own(av_packet_alloc());
  libav::Owned<AVFrame> picture = libav::own(av_frame_alloc());
  libav::GreyConverter converter;
};

ImageDecoder::ImageDecoder() : state_(std::make_unique<State>()) {}
ImageDecoder::~ImageDecoder() = default;

bool ImageDecoder::decode(const std::filesystem::path& file, Frame& frame) {
  std::optional<InputFile> input = open_image(file);
  return input && decode(file, input->peek(0), frame);
}

bool ImageDecoder::decode(const std::filesystem::path& file, std::string_view bytes, Frame& frame) {
  auto& [decoder, packet, picture, converter] = *state_;
  av_packet_unref(packet.get());
  if (bytes.empty() || av_new_packet(packet.get(), static_cast<int>(bytes.size())) < 0) return false;
  std::memcpy(packet->data, bytes.data(), bytes.size());
  packet->flags |= AV_PKT_FLAG_KEY;  // or a PNG is taken as a difference from the last
  check_stated_size(file, bytes);
  const AVCodecID codec_id = image_codec(bytes);
  if (!decoder || decoder->codec_id != codec_id) decoder = libav::open_decoder(codec_id, nullptr);
  if (!decoder || avcodec_send_packet(decoder.get(), packet.get()) < 0 ||
      avcodec_receive_frame(decoder.get(), picture.get()) < 0) {
    decoder.reset();
    return false;
  }
  libav::check_image_size(file, picture->width, picture->height);
  return converter.convert_alone(*picture, frame);
}

bool has_image_extension(const std::filesystem::path& file) {
  constexpr auto kExtensions =
      std::to_array<std::string_view>({".jpg", ".jpeg", ".png", ".tif", ".tiff", ".bmp", ".webp", ".pgm", ".ppm"});
  return std::ranges::find(kExtensions, lower_case(file.extension().string())) != kExtensions.end();
}

std::string encode_png(const ImageSample& image) {
  libav::silence();
  const auto encoder = libav::own(avcodec_alloc_context3(avcodec_find_encoder(AV_CODEC_ID_PNG)));
  encoder->pix_fmt = AV_PIX_FMT_GRAY8;
  encoder->compression_level = 1;
  av_opt_set(encoder->priv_data, "pred", "avg", 0);
  return encode_picture(image, *encoder, *libav::own(av_frame_alloc()));
}

std::string jpeg_data_url(std::string_view jpeg) {
  std::vector<char> text(AV_BASE64_SIZE(jpeg.size()));
  av_base64_encode(text.data(), static_cast<int>(text.size()), reinterpret_cast<const std::uint8_t*>(jpeg.data()),
                   static_cast<int>(jpeg.size()));
  return std::string("data:image/jpeg;base64,") + text.data();
}

std::string encode_jpeg(const ImageSample& image, int coarseness) {
  libav::silence();
  const auto encoder = libav::own(avcodec_alloc_context3(avcodec_find_encoder(AV_CODEC_ID_MJPEG)));
  const auto picture = libav::own(av_frame_alloc());
  encoder->pix_fmt = AV_PIX_FMT_YUVJ420P;  // it has no grey
  encoder->flags |= AV_CODEC_FLAG_QSCALE;
  picture->quality = encoder->global_quality = coarseness * FF_QP2LAMBDA;
  const int half_width_px = (image.width_px + 1) / 2;
  std::vector<std::uint8_t> colourless(static_cast<std::size_t>(half_width_px) * ((image.height_px + 1) / 2), 128);
  picture->data[1] = picture->data[2] = colourless.data();
  picture->linesize[1] = picture->linesize[2] = half_width_px;
  return encode_picture(image, *encoder, *picture);
}

}  // namespace godwit
