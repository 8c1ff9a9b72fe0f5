#include "logs/log.hpp"

#include <algorithm>

#include "files/input_error.hpp"
#include "files/input_file.hpp"
#include "logs/binary/binary_log.hpp"
#include "logs/dataflash/dataflash.hpp"
#include "logs/recording/recording_folder.hpp"
#include "logs/ulog/ulog.hpp"

namespace godwit {
namespace {

std::string_view why_it_is_no_log(std::string_view head) {
  if (head.empty()) return "is empty; copy the log again";
  if (std::ranges::all_of(head, [](char byte) { return byte == 0; }))
    return "starts with only zeros; copy the log again";
  if (head.starts_with("#ROSBAG") || head.starts_with("\x89MCAP")) {
    return "is a ROS bag, which Godwit does not read; export it to a recording folder";
  }
  if (head.starts_with("FMT,")) return "is a DataFlash log as text; give the .bin file that it was made from";
  if (head.starts_with("ULogEnc")) return "is an encrypted ULog; decrypt it with PX4's tools first";
  if (head.starts_with("\x1F\x8B") || head.starts_with("PK\x03\x04")) return "is compressed; unpack it first";
  return "is not a log; give a recording folder, a PX4 ULog (.ulg), an ArduPilot DataFlash log (.bin) or a telemetry "
         "log (.tlog)";
}

}  // namespace

std::unique_ptr<Log> open_log(const std::filesystem::path& path, Notes& notes) {
  std::error_code unreadable;
  if (std::filesystem::is_directory(path, unreadable)) return open_recording_folder(path, notes);
  InputFile file(path);
  const std::string_view head = file.peek(1 << 15);
  if (is_ulog(head)) return open_binary_log(path, ulog_dialect(), notes);
  if (is_dataflash(head)) return open_binary_log(path, dataflash_dialect(), notes);
  throw InputError(path, why_it_is_no_log(head));
}

}  // namespace godwit
