#include "logs/recording/growing_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <utility>

#include "files/partial.hpp"

namespace godwit {

GrowingFile::GrowingFile(std::filesystem::path path) : path_(std::move(path)), file_(std::fopen(path_.c_str(), "abe")) {
  if (file_ == nullptr) fail_to_write(path_);
}

void GrowingFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail_to_write(path_);
}

void GrowingFile::flush() {
  if (std::fflush(file_) != 0) fail_to_write(path_);
  sync_file_range(fileno(file_), 0, 0, SYNC_FILE_RANGE_WRITE);
}

void GrowingFile::sync() {
  if (std::fflush(file_) != 0 || fdatasync(fileno(file_)) != 0) fail_to_write(path_);
}

void sync_folder(const std::filesystem::path& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  fsync(descriptor);
  close(descriptor);
}

}  // namespace godwit
