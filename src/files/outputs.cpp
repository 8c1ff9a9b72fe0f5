#include "files/outputs.hpp"

#include <dirent.h>
#include <sys/file.h>

#include <algorithm>
#include <fstream>
#include <memory>
#include <set>
#include <stdexcept>
#include <utility>

#include "files/digest.hpp"
#include "files/input_error.hpp"
#include "files/outputs_of_0_1.hpp"

namespace godwit {
namespace {

constexpr const char* kWrittenList = ".godwit-outputs";

/// The digests that each name in a folder may have, if Godwit wrote it.
using WrittenDigests = std::map<std::string, std::set<std::string>>;

WrittenDigests read_written_list(const std::filesystem::path& folder) {
  WrittenDigests written;
  std::ifstream list(folder / kWrittenList);
  for (std::string digest, name; list >> digest && std::getline(list.ignore(), name);) written[name].insert(digest);
  return written;
}

/// The digest of the file that may be replaced. Empty if there is nothing to lose.
std::string replaceable_digest(const std::filesystem::path& file, const WrittenDigests& written) {
  std::error_code unreadable;
  const std::filesystem::file_status status = symlink_status(file, unreadable);
  if (!exists(status) || (is_regular_file(status) && file_size(file) == 0)) return "";
  if (is_directory(status)) throw InputError(file, "is a folder; give the name of a file, or move it away");
  const auto listed = written.find(file.filename().string());
  if (!is_regular_file(status) || (listed == written.end() && !is_output_of_0_1(file)))
    throw InputError(file, "was not written by Godwit, and would be lost; move it away, or write elsewhere");
  std::string digest = digest_of_file(file);
  if (listed != written.end() && !listed->second.contains(digest))
    throw InputError(file, "was changed after Godwit wrote it, and would be lost; move it away, or write elsewhere");
  return digest;
}

}  // namespace

void refuse_to_replace_input(const std::filesystem::path& output, const Paths& inputs) {
  for (const std::filesystem::path& input : inputs) {
    std::error_code either_is_missing;
    if (equivalent(output, input, either_is_missing))
      throw InputError(output, "is an input, and the output would replace it; write elsewhere");
  }
}

Outputs::Outputs(std::filesystem::path folder, std::vector<std::string> names, const Paths& inputs)
    : folder_(std::move(folder)), names_(std::move(names)) {
  // First, since a path such as "new/.." leads nowhere until then.
  make_output_folder(folder_);
  remove_abandoned_partials(folder_);
  for (const std::string& name : names_) refuse_to_replace_input(folder_ / name, inputs);
  const WrittenDigests written = read_written_list(folder_);
  for (const std::string& name : names_) replaceable_digest(folder_ / name, written);
}

Outputs Outputs::of_file(const std::filesystem::path& file, const std::vector<std::string>& endings,
                         const Paths& inputs) {
  if (!file.has_filename()) throw InputError(file, "is a folder; give the name of a file");
  std::vector<std::string> names{file.filename().string()};
  for (const std::string& ending : endings) names.push_back(names.front() + ending);
  return {file.has_parent_path() ? file.parent_path() : ".", std::move(names), inputs};
}

std::filesystem::path Outputs::path_of(const std::string& name) const {
  if (std::ranges::count(names_, name) == 0) throw std::logic_error(name + " was not named as an output");
  return folder_ / name;
}

WholeFile& Outputs::open(const std::string& name) { return begun_.try_emplace(name, path_of(name)).first->second; }

void Outputs::remove(const std::string& name) const {
  try {
    if (!replaceable_digest(folder_ / name, read_written_list(folder_)).empty())
      std::filesystem::remove(folder_ / name);
  } catch (const InputError&) {
    if (std::ranges::count(names_, name) > 0) throw;
  }
}

void Outputs::commit() {
  std::map<std::string, std::string> digests;
  for (auto& [name, file] : begun_) digests[name] = digest_of_file(file.finish());

  // Runs that share a folder take turns at its list.
  const std::unique_ptr<DIR, int (*)(DIR*)> turn(opendir(folder_.c_str()), closedir);
  if (turn) flock(dirfd(turn.get()), LOCK_EX);
  WrittenDigests written = read_written_list(folder_);
  std::error_code unreadable;
  std::erase_if(written, [&](const auto& entry) { return !exists(folder_ / entry.first, unreadable); });
  // The list holds both the old and the new, so that the power may fail at any moment.
  for (const auto& [name, digest] : digests) {
    const std::string old_digest = replaceable_digest(folder_ / name, written);
    written[name] = {digest, old_digest.empty() ? digest : old_digest};
  }
  std::string list;
  for (const auto& [name, known] : written) {
    for (const std::string& digest : known) list.append(digest).append(" ").append(name).append("\n");
  }
  write_whole_file(folder_ / kWrittenList, list);
  for (auto& [name, file] : begun_) file.commit();
  begun_.clear();
}

}  // namespace godwit
