#include <fmt/format.h>

#include <limits>

#include "cli/commands.hpp"
#include "cli/progress_bar.hpp"
#include "cli/scenario_options.hpp"
#include "cli/values.hpp"
#include "files/config_file.hpp"
#include "jobs/simulate/simulated_run.hpp"
#include "reports/run_report.hpp"

namespace godwit {
namespace {

int run_simulate(const Arguments& arguments) {
  const std::optional<std::string> system = arguments.find("--system");
  const auto seed = whole_number(arguments, "--seed", 0, std::numeric_limits<std::uint32_t>::max());
  const Scenario scenario = chosen_scenario(arguments);
  Config given;
  merge_config(ConfigNode::parse(scenario.config, "config"), given);
  const SimulationOptions options{.scenario = scenario,
                                  .seed = static_cast<std::uint32_t>(seed.value_or(1)),
                                  .system = system ? system_named(*system) : given.system.value_or(System::kTight),
                                  .out = arguments.at("--out"),
                                  .recording = arguments.find("--record").value_or(""),
                                  .logs_innovations = arguments.has("--innovations")};
  const SimulatedRun run = [&] {
    ProgressBar bar("Flying");
    return simulate(options, [&](double share) { bar.show(share); });
  }();
  for (const std::string& warning : run.facts.warnings) fmt::print(stderr, "warning: {}\n", warning);
  fmt::print(stderr, "{}\n", run_verdict(run.record, run.facts));
  if (run.facts.home_miss_m) {
    fmt::print(stderr, "The aircraft really ended {:.1f} m from its recovery point.\n", *run.facts.home_miss_m);
  }
  fmt::print(stderr, "The report is {}\n", (options.out / "report.html").string());
  return run.failure.empty() ? 0 : 1;
}

}  // namespace

Command simulate_command() {
  return {
      "simulate", "Fly one simulated mission through a GNSS outage",
      simulation_options({{"--system", "S", "The navigation system; by default the best"},
                          {"--seed", "N", "Picks the mission, weather, sensors and ground; by default 1"},
                          {"--record", "FOLDER", "Also write the sensors and frames, for replay"},
                          {"--innovations", "", "Also write innovations.csv, with each measurement that tight fuses"}}),
      run_simulate};
}

}  // namespace godwit
