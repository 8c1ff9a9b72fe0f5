#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/flight_options.hpp"
#include "cli/progress_bar.hpp"
#include "jobs/calibrate/calibrate.hpp"
#include "logs/learned_calibration.hpp"

namespace godwit {
namespace {

int run_calibrate(const Arguments& arguments) {
  FlightFiles files = flight_files(arguments);
  files.system = System::kTight;
  CalibrateOptions options{.out = arguments.at("--out")};

  const LoggedFlight flight = open_flight_with_progress(files);
  const CalibrateResult result = [&] {
    ProgressBar bar("Calibrating");
    return calibrate(flight, files, options, [&](double share) { bar.show(share); });
  }();
  fmt::print(stderr, "{:16}{:>12}{:>12}{:>12}\n", "", "given", "learned", "sigma");
  for (const LearnedValue& row : result.values) {
    fmt::print(stderr, "{:16}{:12.5g}{:12.5g}{:12.2g}\n", row.name, std::abs(row.given) < 1e-12 ? 0 : row.given,
               row.value, row.sigma);
  }
  for (const std::string& warning : result.warnings) fmt::print(stderr, "warning: {}\n", warning);
  fmt::print(stderr, "Passes over the flight: {}. Give {} to --config{}.\n", result.passes,
             (options.out / kLearnedConfigFile).string(),
             flight.config.camera ? ", and " + (options.out / kLearnedCameraFile).string() + " to --camera" : "");
  return 0;
}

}  // namespace

Command calibrate_command() {
  std::vector<Option> options = flight_options();
  options.insert(options.begin() + 1,
                 {{"--out", "DIR", "Where camera.yaml and config.yaml go", true},
                  {"--deny-gnss", "FROM[:TO]", "Use nothing from FROM on, so that the rest can judge the result"}});
  return {"calibrate", "Learn the camera and the other sensors from a flight with GNSS", options, run_calibrate};
}

}  // namespace godwit
