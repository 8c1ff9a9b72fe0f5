#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "logs/video/frames.hpp"

namespace godwit {

/// Reads JPEG, PNG, TIFF, BMP, WebP, PGM and PPM files as grey. Any EXIF orientation is ignored.
class ImageDecoder {
 public:
  ImageDecoder();
  ~ImageDecoder();

  /// False if the file is missing or damaged. Throws InputError if the image is past the limits on size.
  [[nodiscard]] bool decode(const std::filesystem::path& file, Frame& frame);
  /// The same for an image that has been read from `file` already.
  [[nodiscard]] bool decode(const std::filesystem::path& file, std::string_view bytes, Frame& frame);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

[[nodiscard]] bool has_image_extension(const std::filesystem::path& file);

/// The bytes of a PNG file, which keeps every pixel as it is.
[[nodiscard]] std::string encode_png(const ImageSample& image);
/// The bytes of a JPEG file. `coarseness` runs from 2 to 31.
[[nodiscard]] std::string encode_jpeg(const ImageSample& image, int coarseness);
/// A `data:` address that holds a JPEG file.
[[nodiscard]] std::string jpeg_data_url(std::string_view jpeg);

}  // namespace godwit
