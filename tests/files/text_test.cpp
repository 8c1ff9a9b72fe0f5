#include "files/text.hpp"

#include <gmock/gmock.h>

#include "files/limits.hpp"
#include "files/line_reader.hpp"
#include "support/scratch.hpp"

namespace godwit {
namespace {

using namespace std::string_view_literals;

std::vector<std::string> lines_of(std::string_view bytes) {
  test::Scratch scratch;
  LineReader reader(scratch.write("text", bytes));
  std::vector<std::string> lines;
  while (const auto line = reader.next()) lines.emplace_back(*line);
  return lines;
}

TEST(Text, ScaledNumbersKeepEveryDigit) {
  EXPECT_EQ(parse_scaled("1780315200.123456789", 9), 1780315200123456789);
  EXPECT_EQ(parse_scaled("1780315200123456789", 0), 1780315200123456789);
  EXPECT_EQ(parse_scaled("-0.5", 9), -500000000);
  EXPECT_EQ(parse_scaled("+1.5e3", 6), 1500000000);
  for (const char* bad : {"", "1e30", "nan", "1 2", "+-1", "0x10"}) EXPECT_FALSE(parse_scaled(bad, 9)) << bad;
}

TEST(Text, PrintableKeepsLettersAndDropsEscapes) { EXPECT_EQ(printable("Čá\x1B[2J\xFF\xC2\x9B"), "Čá?[2J??"); }

TEST(LineReader, EveryEncodingAndLineEndingGivesTheSameLines) {
  for (const std::string_view bytes :
       {"a\nµ\n"sv, "a\r\nµ"sv, "a\rµ\r"sv, "\xEF\xBB\xBF\x61\nµ\n"sv, "\xFF\xFE\x61\0\r\0\n\0\xB5\0"sv,
        "\xFE\xFF\0a\0\n\0\xB5"sv, "\xFF\xFE\0\0a\0\0\0\n\0\0\0\xB5\0\0\0"sv}) {
    EXPECT_THAT(lines_of(bytes), testing::ElementsAre("a", "µ"));
  }
  EXPECT_THAT(lines_of("\xFF\xFE\x3D\xD8\x26\xDC"sv), testing::ElementsAre("\U0001F426"));
}

TEST(LineReader, LinesSurviveTheEdgesOfItsBuffers) {
  std::string bytes;
  for (int i = 0; i < 200'000; ++i) bytes += "x\r\n";
  EXPECT_TRUE(lines_of(bytes) == std::vector<std::string>(200'000, "x"));
  bytes = "\xFF\xFE";
  for (int i = 0; i < 20'000; ++i) bytes += "\x3D\xD8\x26\xDC\n\0"sv;
  EXPECT_TRUE(lines_of(bytes) == std::vector<std::string>(20'000, "\U0001F426"));
}

TEST(LineReader, RefusesALinePastTheLimit) {
  EXPECT_EQ(lines_of(std::string(kMaxLineBytes, 'x')).size(), 1);
  EXPECT_THAT(test::refusal([] { return lines_of("a\n" + std::string(kMaxLineBytes + 1, 'x')); }),
              testing::HasSubstr("text:2: the line is longer than 65536 bytes"));
}

}  // namespace
}  // namespace godwit
