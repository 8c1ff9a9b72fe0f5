#include "files/outputs.hpp"

#include <gmock/gmock.h>

#include <future>
#include <set>

#include "support/scratch.hpp"

namespace godwit {
namespace {

struct OutputsTest : testing::Test {
  void write(const std::string& name, std::string_view bytes, const Paths& inputs = {}) const {
    Outputs outputs(folder, {name}, inputs);
    outputs.write(name, bytes);
    outputs.commit();
  }
  [[nodiscard]] std::string refusal_of(const std::string& name, const Paths& inputs = {}) const {
    return test::refusal([&] { return Outputs(folder, {name}, inputs); });
  }
  [[nodiscard]] std::set<std::string> names() const {
    std::set<std::string> names;
    for (const auto& entry : std::filesystem::directory_iterator(folder)) names.insert(entry.path().filename());
    return names;
  }

  test::Scratch scratch;
  std::filesystem::path folder = scratch.path();
};

TEST_F(OutputsTest, ItsOwnFileStaysUntilTheCommit) {
  write("a b", "old");
  Outputs(folder, {"a b"}).write("a b", "abandoned");
  EXPECT_THAT(names(), testing::ElementsAre(".godwit-outputs", "a b"));

  Outputs outputs(folder, {"a b"});
  outputs.write("a b", "new");
  EXPECT_EQ(test::file_text(folder / "a b"), "old");
  outputs.commit();
  EXPECT_EQ(test::file_text(folder / "a b"), "new");
}

TEST_F(OutputsTest, RefusesWhatItDidNotWriteAndWhatWasChanged) {
  scratch.write("mine", "text");
  EXPECT_THAT(refusal_of("mine"), testing::HasSubstr("mine: was not written by Godwit"));
  write("its", "1");
  create_symlink(folder / "its", folder / "link");
  EXPECT_THAT(refusal_of("link"), testing::HasSubstr("link: was not written by Godwit"));
  scratch.write("its", "2");
  EXPECT_THAT(refusal_of("its"), testing::HasSubstr("its: was changed after Godwit wrote it"));
  EXPECT_THAT(test::refusal([&] { return Outputs(folder / "new/..", {"mine"}); }), testing::HasSubstr("not written"));
  scratch.write("empty", "");
  EXPECT_EQ(refusal_of("empty"), "no error");
}

TEST_F(OutputsTest, AFileThatAppearsDuringTheWorkIsKeptToo) {
  Outputs outputs(folder, {"a", "b"});
  outputs.write("a", "its");
  outputs.write("b", "its");
  scratch.write("b", "mine");
  EXPECT_THROW(outputs.commit(), InputError);
  EXPECT_THROW(outputs.remove("b"), InputError);
  EXPECT_EQ(test::file_text(folder / "b"), "mine");
  EXPECT_FALSE(exists(folder / "a"));
}

TEST_F(OutputsTest, AnInputIsKnownByAnyName) {
  write("track", "its");
  create_symlink(folder / "track", folder / "link");
  EXPECT_THAT(refusal_of("track", {"", folder / "link"}), testing::HasSubstr("track: is an input"));
  EXPECT_EQ(refusal_of("other", {"", folder / "link"}), "no error");
}

TEST_F(OutputsTest, APowerCutBeforeTheLastRenameLeavesAFileThatIsStillItsOwn) {
  write("a", "old");
  write("a", "new");
  scratch.write("a", "old");
  EXPECT_EQ(refusal_of("a"), "no error");
}

TEST_F(OutputsTest, RunsThatShareAFolderForgetNothingOfEachOther) {
  std::vector<std::future<void>> runs(16);
  for (std::size_t i = 0; i < runs.size(); ++i)
    runs[i] = std::async(std::launch::async, [this, i] { write(std::to_string(i), "its"); });
  for (std::future<void>& run : runs) run.get();
  for (std::size_t i = 0; i < runs.size(); ++i) EXPECT_EQ(refusal_of(std::to_string(i)), "no error");
}

TEST_F(OutputsTest, ClearsAwayOnlyThePartialsOfRunsThatHaveEnded) {
  const Partial at_work(folder / "a", Partial::Kind::kFile);
  for (const char* name : {".a.7-0.partial", ".mav0.7.partial/imu0/data.csv", ".my.partial", ".notes.2.partial"})
    scratch.write(name, "text");
  EXPECT_EQ(refusal_of("a"), "no error");
  EXPECT_THAT(names(), testing::ElementsAre(at_work.path().filename().string(), ".my.partial", ".notes.2.partial"));
}

}  // namespace
}  // namespace godwit
