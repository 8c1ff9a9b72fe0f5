#include <gtest/gtest.h>

#include "fuzz/feed_parsers.hpp"

namespace godwit {
namespace {

TEST(FuzzFindings, EachIsReadOrRefused) {
  int count = 0;
  for (const auto& finding : std::filesystem::directory_iterator(GODWIT_SOURCE_DIR "/tests/fuzz/findings")) {
    EXPECT_NO_THROW(test::feed_parsers(test::file_text(finding.path()))) << finding.path();
    ++count;
  }
  EXPECT_GT(count, 0);
}

}  // namespace
}  // namespace godwit
