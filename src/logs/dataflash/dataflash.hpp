#pragma once

#include "logs/binary/binary_log.hpp"

// ArduPilot's onboard log format, which libraries/AP_Logger of its source defines.
namespace godwit {

[[nodiscard]] bool is_dataflash(std::string_view head);
[[nodiscard]] std::unique_ptr<RecordStream> open_dataflash_records(const std::filesystem::path& path, Notes& notes);
[[nodiscard]] const Dialect& dataflash_dialect();

}  // namespace godwit
