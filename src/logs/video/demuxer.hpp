#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "logs/video/libav.hpp"

namespace godwit {

/// The packets of a file's main video stream.
class Demuxer {
 public:
  /// Throws InputError.
  explicit Demuxer(const std::filesystem::path& file);

  /// Null at the end. In a raw stream, each has its place in the file as its time.
  const AVPacket* next();

  [[nodiscard]] const AVStream& stream() const { return *stream_; }
  /// True for bare H.264, H.265 or JPEG, with no container to give times.
  [[nodiscard]] bool is_raw() const { return is_raw_; }
  /// The camera's date, if the container has one.
  [[nodiscard]] std::optional<double> created_s() const;

 private:
  libav::Owned<AVFormatContext> container_;
  libav::Owned<AVPacket> packet_ = libav::own(av_packet_alloc());
  const AVStream* stream_ = nullptr;
  bool is_raw_ = false;
  std::int64_t packets_ = 0;
};

[[nodiscard]] inline std::int64_t tick_of(const AVPacket& packet) {
  return packet.pts != AV_NOPTS_VALUE ? packet.pts : packet.dts;
}

/// The rate that a raw stream's own headers give, if any.
[[nodiscard]] std::optional<double> stated_rate_hz(const std::filesystem::path& file);

}  // namespace godwit
