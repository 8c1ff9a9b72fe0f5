#pragma once

#include <cstdio>
#include <filesystem>
#include <string_view>

namespace godwit {

/// Adds to the end of a file, in place. Every member throws std::system_error, naming the file, if the disk refuses.
class GrowingFile {
 public:
  explicit GrowingFile(std::filesystem::path path);
  GrowingFile(const GrowingFile&) = delete;
  GrowingFile& operator=(const GrowingFile&) = delete;
  ~GrowingFile() { std::fclose(file_); }

  void write(std::string_view bytes);
  /// Starts it on its way to the disk, and does not wait.
  void flush();
  /// What was written so far will outlast a power cut.
  void sync();

 private:
  std::filesystem::path path_;
  std::FILE* file_;
};

/// The same for the names in a folder, as far as its file system can.
void sync_folder(const std::filesystem::path& folder);

}  // namespace godwit
