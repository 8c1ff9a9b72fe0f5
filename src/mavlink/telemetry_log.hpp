#pragma once

#include <filesystem>
#include <memory>

#include "logs/log.hpp"

namespace godwit {

/// Opens a ground station's telemetry log (.tlog), or whatever open_log() does, told apart by content.
/// Throws InputError.
[[nodiscard]] std::unique_ptr<Log> open_any_log(const std::filesystem::path& path, Notes& notes);

}  // namespace godwit
