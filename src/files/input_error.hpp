#pragma once

#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>

namespace godwit {

/// A fault in what the user gave, which the program answers with exit status 2.
/// A problem reads "what is wrong; what to do about it".
class InputError : public std::runtime_error {
 public:
  /// For a fault that lies in no file, such as a flag's value.
  explicit InputError(const std::string& problem) : std::runtime_error(problem) {}
  /// "FILE: PROBLEM"
  InputError(const std::filesystem::path& file, std::string_view problem)
      : InputError(file.string() + ": " + std::string(problem)) {}
  /// "FILE:LINE: PROBLEM". The first line is 1.
  InputError(const std::filesystem::path& file, std::uint64_t line, std::string_view problem)
      : InputError(file.string() + ":" + std::to_string(line) + ": " + std::string(problem)) {}
};

}  // namespace godwit
