#pragma once

#include "logs/binary/binary_log.hpp"

// PX4's log format: https://docs.px4.io/main/en/dev_log/ulog_file_format
namespace godwit {

[[nodiscard]] bool is_ulog(std::string_view head);
[[nodiscard]] std::unique_ptr<RecordStream> open_ulog_records(const std::filesystem::path& path, Notes& notes);
[[nodiscard]] const Dialect& ulog_dialect();

}  // namespace godwit
