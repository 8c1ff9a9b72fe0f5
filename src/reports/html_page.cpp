#include "reports/html_page.hpp"

#include <fmt/format.h>

#include "files/text.hpp"

namespace godwit {
namespace {

constexpr const char* kChartJs =
#include "chart.min.js.inc"
    ;
constexpr const char* kPageScript =
#include "page.js.inc"
    ;
constexpr const char* kPageStyle =
#include "page.css.inc"
    ;

// In JSON a "<" can only be inside a string, where its escape means the same and cannot end the script element.
std::string script_safe(std::string_view json) {
  std::string safe;
  for (const char c : json) safe += c == '<' ? std::string_view("\\u003c") : std::string_view(&c, 1);
  return safe;
}

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text)) {
    const bool is_markup = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    escaped += is_markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return escaped;
}

std::string html_element(std::string_view tag, std::string_view text) {
  return fmt::format("<{0}>{1}</{0}>\n", tag, escape_markup(text));
}

std::string html_table(const std::vector<std::vector<std::string>>& rows) {
  std::string html = "<div class=\"table\"><table>\n";
  for (const std::vector<std::string>& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row) html += html_element(&row == rows.data() ? "th" : "td", cell);
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string html_verdict(std::string_view text) {
  return fmt::format("<p class=\"verdict\">{}</p>\n", escape_markup(text));
}

std::string html_headlines(const std::vector<Headline>& headlines) {
  std::string html = "<div class=\"figures\">\n";
  for (const Headline& headline : headlines) {
    html += fmt::format("<div><b>{}</b>{}</div>\n", escape_markup(headline.value), escape_markup(headline.label));
  }
  return html + "</div>\n";
}

std::string html_warnings(const std::vector<std::string>& warnings) {
  if (warnings.empty()) return "";
  std::string html = "<ul class=\"warnings\">\n";
  for (const std::string& warning : warnings) html += html_element("li", warning);
  return html + "</ul>\n";
}

std::string html_chart(std::string_view id, std::string_view description, bool is_tall) {
  return fmt::format("<div class=\"chart{}\"><canvas id=\"{}\" role=\"img\" aria-label=\"{}\"></canvas></div>\n",
                     is_tall ? " tall" : "", escape_markup(id), escape_markup(description));
}

std::string html_page(std::string_view title, std::string_view body_html, std::string_view data_json,
                      std::string_view script) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>{0}</title>
<style>{1}</style>
</head>
<body>
<h1>{0}</h1>
{2}<script id="data" type="application/json">{3}</script>
<script>/* Chart.js: Copyright (c) Chart.js Contributors, MIT licence */
{4}</script>
<script>{5}{6}</script>
</body>
</html>
)",
                     escape_markup(title), kPageStyle, body_html, script_safe(data_json), kChartJs, kPageScript,
                     script);
}

}  // namespace godwit
