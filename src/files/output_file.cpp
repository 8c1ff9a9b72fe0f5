#include "files/output_file.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "files/input_error.hpp"

namespace godwit {

OutputFile::OutputFile(std::filesystem::path path) : path_(std::move(path)) {
  // "x" never follows a link or takes over another run's file.
  for (int attempt = 0; file_ == nullptr; ++attempt) {
    partial_path_ =
        path_.parent_path() / fmt::format(".{}.{}-{}.partial", path_.filename().string(), getpid(), attempt);
    file_ = std::fopen(partial_path_.c_str(), "wbx");
    if (file_ == nullptr && errno != EEXIST) fail();
  }
}

OutputFile::~OutputFile() {
  if (file_ != nullptr) std::fclose(file_);
  if (!partial_path_.empty()) std::remove(partial_path_.c_str());
}

void OutputFile::write(std::string_view bytes) {
  if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail();
}

void OutputFile::finish() {
  if (file_ == nullptr) return;
  if (std::fflush(file_) != 0 || fsync(fileno(file_)) != 0) fail();
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail();
}

void OutputFile::commit() {
  finish();
  if (std::rename(partial_path_.c_str(), path_.c_str()) != 0) fail();
  partial_path_.clear();
}

void OutputFile::fail() const {
  const int cause = errno;
  const bool is_full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
  throw std::system_error(cause, std::generic_category(),
                          fmt::format("{}: cannot be written{}", path_.string(),
                                      is_full ? ", as the disk is full; free some space or write elsewhere" : ""));
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

void make_output_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error == std::errc::no_space_on_device) throw std::system_error(error, folder.string() + ": cannot be made");
  if (error) throw InputError(folder, fmt::format("cannot be made a folder ({}); choose another", error.message()));
}

void refuse_to_overwrite(const std::filesystem::path& output, std::span<const std::filesystem::path> inputs) {
  for (const std::filesystem::path& input : inputs) {
    std::error_code either_is_missing;
    if (std::filesystem::equivalent(output, input, either_is_missing)) {
      throw InputError(input, "is an input, and the output would replace it; choose another output folder");
    }
  }
}

}  // namespace godwit
