#include "files/whole_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <system_error>
#include <utility>

#include "files/input_error.hpp"

namespace godwit {

WholeFile::WholeFile(const std::filesystem::path& path)
    : partial_(path, Partial::Kind::kFile), file_(std::fopen(partial_.path().c_str(), "r+be")) {
  if (file_ == nullptr) fail_to_write(path);
}

WholeFile::~WholeFile() {
  if (file_ != nullptr) std::fclose(file_);
}

void WholeFile::write(std::string_view bytes) {
  if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size())
    fail_to_write(partial_.destination());
}

const std::filesystem::path& WholeFile::finish() {
  if (file_ != nullptr &&
      (std::fflush(file_) != 0 || fsync(fileno(file_)) != 0 || std::fclose(std::exchange(file_, nullptr)) != 0)) {
    fail_to_write(partial_.destination());
  }
  return partial_.path();
}

void WholeFile::commit() {
  finish();
  partial_.put_in_place();
}

void write_whole_file(const std::filesystem::path& path, std::string_view bytes) {
  WholeFile file(path);
  file.write(bytes);
  file.commit();
}

void make_output_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error == std::errc::no_space_on_device) throw std::system_error(error, folder.string() + ": cannot be made");
  if (error) throw InputError(folder, fmt::format("cannot be made a folder ({}); choose another", error.message()));
}

}  // namespace godwit
