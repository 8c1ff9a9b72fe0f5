#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/flight_options.hpp"
#include "cli/progress_bar.hpp"
#include "cli/scenario_options.hpp"
#include "cli/values.hpp"
#include "jobs/sweep/sweep.hpp"
#include "reports/sweep_outputs.hpp"

namespace godwit {
namespace {

int run_sweep(const Arguments& arguments) {
  const FlightFiles files = flight_files(arguments);
  SweepOptions options{
      .out = arguments.at("--out"), .truth = arguments.find("--truth").value_or(""), .map = chosen_map(arguments)};
  if (const auto count = whole_number(arguments, "--outages", 1, 200)) options.outages = static_cast<int>(*count);
  if (const auto length_s = number_between(arguments, "--length", 1, 1e6)) options.length = from_seconds(*length_s);

  const LoggedFlight flight = open_flight_with_progress(files);
  const SweepResults results = [&] {
    ProgressBar bar("Sweeping");
    return sweep(flight, files, options, [&](double share) { bar.show(share); });
  }();
  for (const std::string& warning : results.warnings) fmt::print(stderr, "warning: {}\n", warning);
  fmt::print(stderr, "{}{}\nThe report is {}\n", sweep_table_text(results), sweep_verdict(results),
             (options.out / "report.html").string());
  return 0;
}

}  // namespace

Command sweep_command() {
  std::vector<Option> options = with_map_options(flight_options());
  options.insert(options.begin() + 1,
                 {{"--out", "DIR", "Where the summary and the report go", true},
                  {"--outages", "N", "How many, evenly over the time in the air; by default 20"},
                  {"--length", "SECONDS", "Of each; by default until landing"},
                  {"--system", "S", "ins, vns, ia-vns, vins or tight, which is the default"},
                  {"--truth", "FILE", "A CSV file to score against; by default NAME.truth.csv, or the denied fixes"}});
  return {"sweep", "Lose GNSS at many moments of a logged flight, and report how far off each ends", options,
          run_sweep};
}

}  // namespace godwit
