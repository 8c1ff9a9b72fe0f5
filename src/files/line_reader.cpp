#include "files/line_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "files/limits.hpp"

namespace godwit {
namespace {

using namespace std::string_view_literals;

struct ByteOrderMark {
  std::string_view bytes;
  std::size_t unit_bytes;
  bool is_big_endian;
};

constexpr std::array<ByteOrderMark, 5> kByteOrderMarks{{{"\xEF\xBB\xBF"sv, 1, false},
                                                        {"\xFF\xFE\0\0"sv, 4, false},
                                                        {"\0\0\xFE\xFF"sv, 4, true},
                                                        {"\xFF\xFE"sv, 2, false},
                                                        {"\xFE\xFF"sv, 2, true}}};

void append_utf8(std::string& text, char32_t code) {
  constexpr std::array<char32_t, 4> kLeads{0, 0xC0, 0xE0, 0xF0};
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(kLeads[tail] | (code >> (6 * tail)));
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

}  // namespace

LineReader::LineReader(const std::filesystem::path& path) : file_(path) {
  const std::string_view head = file_.peek(4);
  for (const ByteOrderMark& mark : kByteOrderMarks) {
    if (!head.starts_with(mark.bytes)) continue;
    unit_bytes_ = mark.unit_bytes;
    is_big_endian_ = mark.is_big_endian;
    file_.skip(mark.bytes.size());
    return;
  }
  // With no mark, UTF-16 shows by a zero in every other byte.
  const auto is_zero = [&](std::size_t i) { return head[i] == 0; };
  if (head.size() >= 4 && is_zero(0) != is_zero(1) && is_zero(0) == is_zero(2) && is_zero(1) == is_zero(3)) {
    unit_bytes_ = 2;
    is_big_endian_ = is_zero(0);
  }
}

std::optional<std::string_view> LineReader::next() {
  if (std::exchange(after_return_, false) && (begin_ < text_.size() || decode_more()) && text_[begin_] == '\n') {
    ++begin_;
  }
  std::size_t length = 0;
  do {
    const std::string_view rest = std::string_view(text_).substr(begin_);
    length =
        std::find_if(rest.begin() + length, rest.end(), [](char c) { return c == '\n' || c == '\r'; }) - rest.begin();
    line_was_ended_ = length < rest.size();
    if (length > kMaxLineBytes) {
      throw InputError(file_.path(), line_number_ + 1,
                       fmt::format("the line is longer than {} bytes; check that the file is text", kMaxLineBytes));
    }
  } while (!line_was_ended_ && decode_more());
  if (!line_was_ended_ && length == 0) return std::nullopt;

  const std::string_view line = std::string_view(text_).substr(begin_, length);
  begin_ += length;
  if (line_was_ended_) after_return_ = text_[begin_++] == '\r';
  ++line_number_;
  return line;
}

bool LineReader::decode_more() {
  std::string_view bytes = file_.peek(unit_bytes_).substr(0, 1 << 14);
  bytes.remove_suffix(bytes.size() % unit_bytes_);
  if (bytes.empty()) return false;
  text_.erase(0, std::exchange(begin_, 0));
  if (unit_bytes_ == 1) {
    text_ += bytes;
  } else {
    decode_wide(bytes);
  }
  file_.skip(bytes.size());
  return true;
}

void LineReader::decode_wide(std::string_view bytes) {
  for (; !bytes.empty(); bytes.remove_prefix(unit_bytes_)) {
    char32_t code = 0;
    for (std::size_t i = 0; i < unit_bytes_; ++i) {
      code = code << 8 | static_cast<unsigned char>(bytes[is_big_endian_ ? i : unit_bytes_ - 1 - i]);
    }
    if (code >= 0xD800 && code < 0xDC00) {
      high_surrogate_ = code - 0xD800;
      continue;
    }
    if (code >= 0xDC00 && code < 0xE000) code = 0x10000 + (high_surrogate_ << 10) + (code - 0xDC00);
    append_utf8(text_, code <= 0x10FFFF ? code : U'\uFFFD');
  }
}

}  // namespace godwit
