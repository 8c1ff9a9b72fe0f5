#include "files/line_reader.hpp"

#include <fmt/format.h>
#include <unicode/ucnv.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <utility>

#include "files/limits.hpp"

namespace godwit {
namespace {

constexpr std::size_t kChunkBytes = 1 << 14;

}  // namespace

LineReader::LineReader(const std::filesystem::path& path) : file_(path), decoder_(nullptr, ucnv_close) {
  const std::string_view head = file_.peek(kChunkBytes).substr(0, kChunkBytes);
  UErrorCode status = U_ZERO_ERROR;
  std::int32_t mark_bytes = 0;
  if (const char* encoding = ucnv_detectUnicodeSignature(head.data(), head.size(), &mark_bytes, &status))
    decoder_.reset(ucnv_open(encoding, &status));
  file_.skip(mark_bytes);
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
  const std::string_view bytes = file_.peek(1).substr(0, kChunkBytes);
  if (bytes.empty()) return false;
  text_.erase(0, std::exchange(begin_, 0));
  file_.skip(bytes.size());
  if (!decoder_) {
    text_ += bytes;
    return true;
  }
  // The decoder keeps what it has of a character that the chunk cuts.
  std::u16string wide(2 * kChunkBytes, 0);
  char16_t* wide_end = wide.data();
  const char* unread = bytes.data();
  UErrorCode status = U_ZERO_ERROR;
  ucnv_toUnicode(decoder_.get(), &wide_end, wide_end + wide.size(), &unread, unread + bytes.size(), nullptr,
                 /*flush=*/0, &status);
  icu::UnicodeString(wide.data(), wide_end - wide.data()).toUTF8String(text_);
  return true;
}

}  // namespace godwit
