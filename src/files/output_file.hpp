#pragma once

#include <cstdio>
#include <filesystem>
#include <span>
#include <string_view>

namespace godwit {

/// A file that appears whole or not at all. What was at its path stays until commit().
/// Every member throws std::system_error, naming the file, if the disk refuses.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  /// Puts every byte on the disk. Calling it on each of a set of files before the first commit() keeps a full disk
  /// from leaving the set half new.
  void finish();
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::filesystem::path partial_path_;
  std::FILE* file_ = nullptr;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

/// Makes the folder and its parents. Throws InputError if it cannot be a folder.
void make_output_folder(const std::filesystem::path& folder);

/// Throws InputError if `output` is one of the inputs, by any name.
void refuse_to_overwrite(const std::filesystem::path& output, std::span<const std::filesystem::path> inputs);

}  // namespace godwit
