#include "logs/recording/growing_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

namespace godwit {

GrowingFile::GrowingFile(std::filesystem::path path) : path_(std::move(path)), file_(std::fopen(path_.c_str(), "abe")) {
  if (file_ == nullptr) fail();
}

void GrowingFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail();
}

void GrowingFile::flush() {
  if (std::fflush(file_) != 0) fail();
  sync_file_range(fileno(file_), 0, 0, SYNC_FILE_RANGE_WRITE);
}

void GrowingFile::sync() {
  if (std::fflush(file_) != 0 || fdatasync(fileno(file_)) != 0) fail();
}

void GrowingFile::fail() const {
  const std::error_code cause(errno, std::generic_category());
  const bool is_full = cause.value() == ENOSPC || cause.value() == EDQUOT || cause.value() == EFBIG;
  const char* remedy = is_full ? ", as the disk is full; free some space or write elsewhere" : "";
  throw std::system_error(cause, path_.string() + ": cannot be written" + remedy);
}

void sync_folder(const std::filesystem::path& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  fsync(descriptor);
  close(descriptor);
}

}  // namespace godwit
