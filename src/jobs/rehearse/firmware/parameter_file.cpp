#include "jobs/rehearse/firmware/parameter_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iterator>
#include <sstream>

#include "files/input_error.hpp"
#include "files/text.hpp"

namespace godwit {
namespace {

std::vector<std::string> words_of(std::string text) {
  std::ranges::replace_if(
      text, [](char letter) { return letter == ',' || letter == '='; }, ' ');
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

// PX4 gets them in a shell script.
bool is_parameter_name(std::string_view name) {
  return name.size() <= 16 && name.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_") == std::string_view::npos;
}

}  // namespace

Parameters read_parameter_file(const std::filesystem::path& file) {
  std::ifstream stream(file);
  if (!stream) throw InputError(file, "cannot be read; give a file of parameters that a ground station saved");
  Parameters parameters;
  std::string line;
  for (int number = 1; std::getline(stream, line); ++number) {
    if (line.starts_with("\xef\xbb\xbf")) line.erase(0, 3);
    const std::vector<std::string> words = words_of(line.substr(0, line.find_first_of("#@")));
    if (words.empty()) continue;
    const std::size_t first = words.size() == 5 ? 2 : 0;  // QGroundControl's begin with two ids, and end with a type
    const std::optional<double> value = first > 0 || words.size() == 2 ? parse_double(words[first + 1]) : std::nullopt;
    if (!value || !std::isfinite(*value) || !is_parameter_name(words[first])) {
      throw InputError(fmt::format("{}:{}: {} is no parameter; write a name and a number, as in VISO_TYPE 1",
                                   file.string(), number, excerpt(line)));
    }
    parameters[words[first]] = *value;
  }
  if (parameters.empty()) throw InputError(file, "holds no parameters; give a file that a ground station saved");
  return parameters;
}

bool is_navigation_parameter(std::string_view name) {
  const auto begins = [&](std::string_view prefix) { return name.starts_with(prefix); };
  constexpr std::array kOfHardware{"AHRS_TRIM",   "AHRS_ORIENT", "GPS_POS",    "GPS1_POS",     "GPS2_POS",
                                   "GPS_1_",      "GPS_2_",      "VISO_POS",   "EKF2_IMU_POS", "EKF2_GPS_POS",
                                   "EKF2_EV_POS", "COM_RC_",     "COM_FLTMODE"};
  constexpr std::array kOfNavigation{
      "AHRS_",   "EK3_",      "VISO_",         "GPS",           "SCHED_LOOP",      "SCR_",         "FS_",   "LOG_",
      "SDLOG_",  "ARSPD_USE", "ARSPD_AUTOCAL", "ARSPD_OPTIONS", "SERIAL2_OPTIONS", "MAV3_OPTIONS", "EKF2_", "COM_",
      "FW_GPSF", "IMU_INTEG", "MAV_1_FORWARD", "ARMING_CHECK"};
  return std::ranges::any_of(kOfNavigation, begins) && std::ranges::none_of(kOfHardware, begins);
}

Parameters parameters_in(std::string_view text) {
  const std::vector<std::string> words = words_of(std::string(text));
  Parameters parameters;
  for (std::size_t i = 0; i + 1 < words.size(); i += 2) parameters[words[i]] = std::stod(words[i + 1]);
  return parameters;
}

}  // namespace godwit
