#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace godwit {

/// Without the spaces, tabs and no-break spaces at either end.
[[nodiscard]] std::string_view trimmed(std::string_view text);
/// ASCII letters only.
[[nodiscard]] std::string lower_case(std::string_view text);

/// Empty unless the whole text is a number. Takes a leading plus, a Unicode minus, "nan" and "inf".
[[nodiscard]] std::optional<double> parse_double(std::string_view text);
[[nodiscard]] std::optional<std::int64_t> parse_integer(std::string_view text);
/// A decimal number times 10^`exponent`, rounded. Exact where a double is not, as for Unix time in nanoseconds.
[[nodiscard]] std::optional<std::int64_t> parse_scaled(std::string_view text, int exponent);

[[nodiscard]] std::size_t edit_distance(std::string_view a, std::string_view b);
/// The choice that the fewest edits turn `word` into, whatever the letter case. Empty if there are no choices.
[[nodiscard]] std::string_view nearest(std::string_view word, std::span<const std::string_view> choices);

/// Valid UTF-8 with no control characters but line feeds, so that a file's text cannot drive a terminal.
[[nodiscard]] std::string printable(std::string_view text);
/// The start of a user's text in quotes, for a message.
[[nodiscard]] std::string excerpt(std::string_view text);

}  // namespace godwit
