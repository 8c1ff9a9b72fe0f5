#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/flight_options.hpp"
#include "files/input_error.hpp"
#include "files/text.hpp"
#include "jobs/inspect/inspect.hpp"
#include "reports/json_outputs.hpp"

namespace godwit {
namespace {

int run_inspect(const Arguments& arguments) {
  const FlightFiles files = flight_files(arguments);
  const std::string extension = lower_case(files.log.extension().string());
  if (extension == ".yaml" || extension == ".yml") {
    if (arguments.has("--json")) throw InputError(files.log, "is shown as YAML; leave out --json");
    print_settings(files.log);
    return 0;
  }
  const LoggedFlight flight = open_flight_with_progress(files);
  if (arguments.has("--json")) {
    fmt::print("{}", inspection_json(flight));
    return 0;
  }
  print_flight(files.log, flight);
  return 0;
}

}  // namespace

Command inspect_command() {
  std::vector<Option> options = flight_options();
  options.front().help += "; or a calibration in YAML";
  options.push_back({"--json", "", "Print JSON"});
  return {"inspect", "List a log's sensors, and say what is wrong with it", options, run_inspect};
}

}  // namespace godwit
