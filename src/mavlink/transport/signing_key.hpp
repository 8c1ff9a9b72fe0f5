#pragma once

#include <array>
#include <cstdint>
#include <filesystem>

namespace godwit {

using SigningKey = std::array<std::uint8_t, 32>;

/// A file of 64 hexadecimal digits. Throws InputError, which never quotes the file.
[[nodiscard]] SigningKey read_signing_key(const std::filesystem::path& file);

}  // namespace godwit
