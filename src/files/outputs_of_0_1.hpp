#pragma once

#include <filesystem>

namespace godwit {

/// The migration of output folders from version 0.1, which kept no list of what it wrote: whether a file has a name
/// and a form that it gave its own.
[[nodiscard]] bool is_output_of_0_1(const std::filesystem::path& file);

}  // namespace godwit
