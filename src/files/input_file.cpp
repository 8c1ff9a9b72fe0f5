#include "files/input_file.hpp"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "files/input_error.hpp"

namespace godwit {
namespace {

constexpr std::size_t kBlockBytes = 1 << 18;

}  // namespace

InputFile::InputFile(std::filesystem::path path) : path_(std::move(path)) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path_, error);
  if (status.type() == std::filesystem::file_type::not_found) throw InputError(path_, "no such file; check the path");
  if (is_directory(status)) throw InputError(path_, "is a folder; name a file");
  // A pipe or a device could block for ever, and logs are read more than once.
  if (!error && !is_regular_file(status)) throw InputError(path_, "is not a regular file; save it to one first");
  file_.reset(std::fopen(path_.c_str(), "rb"));
  if (!file_) throw InputError(path_, std::string("cannot be opened: ") + std::strerror(errno));
  std::setvbuf(file_.get(), nullptr, _IONBF, 0);
  size_ = std::filesystem::file_size(path_);
}

void InputFile::seek(std::uint64_t position) {
  buffer_position_ = std::min(position, size_);
  begin_ = end_ = 0;
  fseeko(file_.get(), static_cast<off_t>(buffer_position_), SEEK_SET);
}

double InputFile::share_read() const {
  return size_ == 0 ? 1 : std::min(1.0, static_cast<double>(position()) / static_cast<double>(size_));
}

void InputFile::refill(std::size_t wanted) {
  if (std::feof(file_.get()) != 0) return;
  std::copy(buffer_.begin() + begin_, buffer_.begin() + end_, buffer_.begin());
  buffer_position_ += begin_;
  end_ -= std::exchange(begin_, 0);
  // One byte more than the file holds lets the read reach its end.
  const std::size_t room = std::min<std::uint64_t>(wanted + kBlockBytes, size_ + 1);
  if (buffer_.size() < room) buffer_.resize(room);
  end_ += std::fread(buffer_.data() + end_, 1, buffer_.size() - end_, file_.get());
  if (std::ferror(file_.get()) != 0) throw InputError(path_, std::string("cannot be read: ") + std::strerror(errno));
}

}  // namespace godwit
