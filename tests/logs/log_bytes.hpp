#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "logs/log.hpp"
#include "support/scratch.hpp"

namespace godwit::test {

template <typename... Numbers>
std::string packed(Numbers... numbers) {
  std::string bytes;
  (bytes.append(reinterpret_cast<const char*>(&numbers), sizeof numbers), ...);
  return bytes;
}

struct ReadLog {
  Config config;
  std::vector<Sample> samples;
  Notes notes;

  template <typename Kind>
  [[nodiscard]] std::vector<Kind> all() const {
    std::vector<Kind> found;
    for (const Sample& sample : samples) {
      if (const auto* one = std::get_if<Kind>(&sample)) found.push_back(*one);
    }
    return found;
  }
  [[nodiscard]] std::string warnings() const {
    std::string text;
    for (const std::string& warning : notes.warnings()) text += warning + "\n";
    return text;
  }
};

inline ReadLog read_log(const std::filesystem::path& path) {
  ReadLog read;
  const std::unique_ptr<Log> log = open_log(path, read.notes);
  read.config = log->facts().config;
  const std::unique_ptr<SampleStream> stream = log->read(read.notes);
  while (const std::optional<Sample> sample = stream->next()) read.samples.push_back(*sample);
  return read;
}

inline ReadLog read_log_bytes(std::string_view bytes) {
  Scratch scratch;
  return read_log(scratch.write("log", bytes));
}

}  // namespace godwit::test
