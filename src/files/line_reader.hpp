#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "files/input_error.hpp"
#include "files/input_file.hpp"

struct UConverter;

namespace godwit {

/// The lines of a text file with any line ending: as UTF-8 if it has a byte order mark, and otherwise as they are.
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

  InputFile file_;
  std::unique_ptr<UConverter, void (*)(UConverter*)> decoder_;
  std::string text_;
  std::size_t begin_ = 0;
  std::uint64_t line_number_ = 0;
  bool line_was_ended_ = true;
  bool after_return_ = false;
};

}  // namespace godwit
