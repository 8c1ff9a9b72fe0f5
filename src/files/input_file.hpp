#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string_view>
#include <vector>

namespace godwit {

/// A window that slides over a file's bytes, in constant memory.
class InputFile {
 public:
  /// Throws InputError unless the path is a regular file that can be read.
  explicit InputFile(std::filesystem::path path);

  /// The unread bytes at hand: at least `wanted`, unless the file ends first. Valid until the next peek.
  [[nodiscard]] std::string_view peek(std::size_t wanted) {
    if (end_ - begin_ < wanted) refill(wanted);
    return {buffer_.data() + begin_, end_ - begin_};
  }
  /// At most as many as the last peek gave.
  void skip(std::size_t bytes) { begin_ += bytes; }
  void seek(std::uint64_t position);

  [[nodiscard]] std::uint64_t position() const { return buffer_position_ + begin_; }
  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] double share_read() const;
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };
  void refill(std::size_t wanted);

  std::filesystem::path path_;
  std::unique_ptr<std::FILE, Closer> file_;
  std::uint64_t size_ = 0;
  std::vector<char> buffer_;
  std::uint64_t buffer_position_ = 0;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
};

}  // namespace godwit
