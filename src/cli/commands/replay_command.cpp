#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/flight_options.hpp"
#include "cli/progress_bar.hpp"
#include "jobs/replay/replay.hpp"
#include "reports/run_report.hpp"

namespace godwit {
namespace {

int run_replay(const Arguments& arguments) {
  FlightFiles files = flight_files(arguments);
  files.has_map = arguments.has("--map");
  files.ignores_camera = arguments.has("--no-camera");
  ReplayOptions options{
      .out = arguments.at("--out"), .truth = arguments.find("--truth").value_or(""), .map = chosen_map(arguments)};

  options.logs_innovations = arguments.has("--innovations");
  const LoggedFlight flight = open_flight_with_progress(files);
  if (flight.camera_clock && flight.camera_offset != Time{}) {
    fmt::print(stderr, "The camera's clock is offset by {}.\n", describe_clock_match(*flight.camera_clock));
  }
  const ReplayResult result = [&] {
    ProgressBar bar("Replaying");
    return replay(flight, files, options, [&](double share) { bar.show(share); });
  }();
  for (const std::string& warning : result.facts.warnings) fmt::print(stderr, "warning: {}\n", warning);
  fmt::print(stderr, "{}\nThe report is {}\n", run_verdict(result.record, result.facts),
             (options.out / "report.html").string());
  return 0;
}

}  // namespace

Command replay_command() {
  std::vector<Option> options = with_map_options(flight_options());
  options.insert(options.begin() + 1,
                 {{"--out", "DIR", "Where the trajectory, the summary and the report go", true},
                  {"--system", "S", "ins, vns, ia-vns, vins or tight, which is the default"},
                  {"--no-camera", "", "Leave the frames unread, to see what they gain"},
                  {"--deny-gnss", "FROM[:TO]",
                   "Withhold fixes; seconds on the log's clock, +N after its first IMU sample, or takeoff+N"},
                  {"--truth", "FILE", "A CSV file to score against; by default NAME.truth.csv, or the denied fixes"},
                  {"--innovations", "", "Also write innovations.csv, with each measurement that tight fuses"}});
  return {"replay", "Navigate a logged flight, and report how far off it ends", options, run_replay};
}

}  // namespace godwit
