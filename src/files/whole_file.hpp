#pragma once

#include <cstdio>
#include <filesystem>
#include <string_view>

#include "files/partial.hpp"

namespace godwit {

/// A file that appears whole or not at all. commit() replaces whatever is at its path, so in any folder but one that
/// Godwit has made for itself, get it from Outputs.
/// Every member throws std::system_error, naming the file, if the disk refuses.
class WholeFile {
 public:
  explicit WholeFile(const std::filesystem::path& path);
  WholeFile(const WholeFile&) = delete;
  WholeFile& operator=(const WholeFile&) = delete;
  ~WholeFile();

  void write(std::string_view bytes);
  /// Puts every byte on the disk, and gives the hidden file that holds them.
  const std::filesystem::path& finish();
  void commit();

 private:
  Partial partial_;
  std::FILE* file_;
};

void write_whole_file(const std::filesystem::path& path, std::string_view bytes);

/// Makes the folder and its parents. Throws InputError if it cannot be a folder.
void make_output_folder(const std::filesystem::path& folder);

}  // namespace godwit
