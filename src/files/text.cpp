#include "files/text.hpp"

#include <unicode/uchar.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

namespace godwit {
namespace {

constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
constexpr std::string_view kUnicodeMinus = "\xE2\x88\x92";

template <typename Number>
std::optional<Number> parse_whole(std::string_view text) {
  bool negate = false;
  if (text.starts_with('+') || text.starts_with(kUnicodeMinus)) {
    negate = text.front() != '+';
    text.remove_prefix(negate ? kUnicodeMinus.size() : 1);
    if (text.starts_with('-')) return std::nullopt;
  }
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return negate ? -value : value;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  while (!text.empty()) {
    if (text.front() == ' ' || text.front() == '\t') {
      text.remove_prefix(1);
    } else if (text.back() == ' ' || text.back() == '\t') {
      text.remove_suffix(1);
    } else if (text.starts_with(kNoBreakSpace)) {
      text.remove_prefix(kNoBreakSpace.size());
    } else if (text.ends_with(kNoBreakSpace)) {
      text.remove_suffix(kNoBreakSpace.size());
    } else {
      break;
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return lower;
}

std::optional<double> parse_double(std::string_view text) { return parse_whole<double>(text); }
std::optional<std::int64_t> parse_integer(std::string_view text) { return parse_whole<std::int64_t>(text); }

std::optional<std::int64_t> parse_scaled(std::string_view text, int exponent) {
  if (exponent == 0) {
    if (const auto whole = parse_integer(text)) return whole;
  }
  const std::optional<double> rough = parse_double(text);
  const double scale = std::pow(10.0, exponent);
  if (!rough || !(std::abs(*rough) * scale < 9e18)) return std::nullopt;
  const std::size_t point = std::min(text.find('.'), text.size());
  const std::optional<std::int64_t> whole = parse_integer(text.substr(0, point));
  if (!whole || exponent < 0 || text.find_first_of("eE") != std::string_view::npos) return std::llround(*rough * scale);
  const double fraction = parse_double(text.substr(point)).value_or(0);
  return *whole * std::llround(scale) + std::llround(std::copysign(fraction, *rough) * scale);
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

std::string_view nearest(std::string_view word, std::span<const std::string_view> choices) {
  const std::string lower = lower_case(word.substr(0, 100));
  std::string_view best;
  std::size_t fewest = std::numeric_limits<std::size_t>::max();
  for (const std::string_view choice : choices) {
    const std::string candidate = lower_case(choice);
    // A key that lacks only its unit is as near as a slip of one letter.
    const std::size_t edits = candidate.starts_with(lower + "_") ? 1 : edit_distance(lower, candidate);
    if (edits < fewest) {
      fewest = edits;
      best = choice;
    }
  }
  return best;
}

std::string printable(std::string_view text) {
  std::string clean;
  for (std::size_t next = 0; next < text.size();) {
    const std::size_t start = next;
    UChar32 letter = 0;
    U8_NEXT(text, next, text.size(), letter);  // NOLINT(bugprone-inc-dec-in-conditions)
    const bool is_shown = letter == '\n' || (letter >= 0 && u_charType(letter) != U_CONTROL_CHAR);
    clean += is_shown ? text.substr(start, next - start) : "?";
  }
  return clean;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  const std::string_view start = text.substr(0, std::min(kLongest, text.find('\n')));
  return "'" + printable(start) + (start.size() < text.size() ? "...'" : "'");
}

}  // namespace godwit
