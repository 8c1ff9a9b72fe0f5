#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "files/input_error.hpp"
#include "files/input_file.hpp"

namespace godwit {

/// The lines of a text file as UTF-8. Reads UTF-8, UTF-16 and UTF-32, with any line ending.
class LineReader {
 public:
  explicit LineReader(const std::filesystem::path& path);

  /// Valid until the next call. Empty at the end. Throws InputError past kMaxLineBytes.
  [[nodiscard]] std::optional<std::string_view> next();

  /// False if the file stopped inside the last line given, as when it is cut off.
  [[nodiscard]] bool line_was_ended() const { return line_was_ended_; }
  [[nodiscard]] std::uint64_t line_number() const { return line_number_; }
  [[nodiscard]] const InputFile& file() const { return file_; }
  /// Names the file and the last line given.
  [[nodiscard]] InputError error(std::string_view problem) const { return {file_.path(), line_number_, problem}; }

 private:
  bool decode_more();
  void decode_wide(std::string_view bytes);

  InputFile file_;
  std::size_t unit_bytes_ = 1;
  bool is_big_endian_ = false;
  char32_t high_surrogate_ = 0;
  std::string text_;
  std::size_t begin_ = 0;
  std::uint64_t line_number_ = 0;
  bool line_was_ended_ = true;
  bool after_return_ = false;
};

}  // namespace godwit
