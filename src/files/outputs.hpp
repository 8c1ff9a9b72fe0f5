#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "files/whole_file.hpp"

namespace godwit {

using Paths = std::vector<std::filesystem::path>;

/// Throws InputError if `output` is one of the inputs, by any name.
void refuse_to_replace_input(const std::filesystem::path& output, const Paths& inputs);

/// The files that one command writes into a folder of the user's. It replaces only what Godwit wrote and nobody has
/// changed since, which a hidden list in the folder tells, and never an input.
class Outputs {
 public:
  /// Makes the folder, and clears it of what a killed run left. Throws InputError, naming the file, if any of `names`
  /// may not be replaced, so make it before the work starts.
  Outputs(std::filesystem::path folder, std::vector<std::string> names, const Paths& inputs = {});
  /// For `file`, and one beside it for each of the endings.
  [[nodiscard]] static Outputs of_file(const std::filesystem::path& file, const std::vector<std::string>& endings = {},
                                       const Paths& inputs = {});

  /// Begins one of the names. The result is valid until commit().
  WholeFile& open(const std::string& name);
  void write(const std::string& name, std::string_view bytes) { open(name).write(bytes); }
  /// Removes what an earlier run wrote under this name. A file of the user's stays, which is an error only
  /// for one of the names.
  void remove(const std::string& name) const;
  /// Puts in place all that were begun, or none if the disk is full or the user has since changed one.
  void commit();

 private:
  [[nodiscard]] std::filesystem::path path_of(const std::string& name) const;

  std::filesystem::path folder_;
  std::vector<std::string> names_;
  std::map<std::string, WholeFile> begun_;
};

}  // namespace godwit
