#include "files/output_file.hpp"

#include <gmock/gmock.h>

#include "support/scratch.hpp"

namespace godwit {
namespace {

TEST(OutputFile, TheOldFileStaysUntilTheCommit) {
  test::Scratch scratch;
  const std::filesystem::path path = scratch.write("out", "old");
  OutputFile(path).write("abandoned");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path()), {}), 1);

  OutputFile file(path);
  file.write("new");
  file.finish();
  EXPECT_EQ(test::file_text(path), "old");
  file.commit();
  EXPECT_EQ(test::file_text(path), "new");
}

TEST(OutputFile, AnInputIsKnownByAnyName) {
  test::Scratch scratch;
  const std::array inputs{scratch.write("log", "")};
  create_symlink(inputs[0], scratch.path() / "link");
  EXPECT_THROW(refuse_to_overwrite(scratch.path() / "link", inputs), InputError);
  EXPECT_NO_THROW(refuse_to_overwrite(scratch.path() / "other", inputs));
}

}  // namespace
}  // namespace godwit
