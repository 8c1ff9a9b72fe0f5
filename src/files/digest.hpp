#pragma once

#include <filesystem>
#include <string>
#include <string_view>

// 64 bits of XXH3, in hexadecimal. They tell accidents apart, and not forgeries.
namespace godwit {

[[nodiscard]] std::string digest_of_text(std::string_view text);
/// Throws InputError if it cannot be read.
[[nodiscard]] std::string digest_of_file(const std::filesystem::path& path);

}  // namespace godwit
