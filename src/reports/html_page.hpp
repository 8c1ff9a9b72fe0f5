#pragma once

#include <string>
#include <string_view>
#include <vector>

// The parts of a report. Each takes plain text and returns HTML.
namespace godwit {

/// Safe inside HTML or XML, in text and in quoted attributes.
[[nodiscard]] std::string escape_markup(std::string_view text);

/// Such as html_element("h2", "Track").
[[nodiscard]] std::string html_element(std::string_view tag, std::string_view text);
/// The first row is the header.
[[nodiscard]] std::string html_table(const std::vector<std::vector<std::string>>& rows);

/// The sentence with which a report opens.
[[nodiscard]] std::string html_verdict(std::string_view text);

struct Headline {
  std::string value;
  std::string label;
};
[[nodiscard]] std::string html_headlines(const std::vector<Headline>& headlines);
/// Empty if there are none.
[[nodiscard]] std::string html_warnings(const std::vector<std::string>& warnings);
/// A canvas for plot() in assets/page.js. `description` is for screen readers.
[[nodiscard]] std::string html_chart(std::string_view id, std::string_view description, bool is_tall = false);

/// One file that needs no network. `script` runs after Chart.js and assets/page.js, and finds the JSON in `data`.
[[nodiscard]] std::string html_page(std::string_view title, std::string_view body_html, std::string_view data_json,
                                    std::string_view script);

}  // namespace godwit
