#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/progress_bar.hpp"
#include "cli/scenario_options.hpp"
#include "cli/values.hpp"
#include "files/cores.hpp"
#include "jobs/campaign/campaign.hpp"
#include "reports/campaign_outputs.hpp"

namespace godwit {
namespace {

int run_campaign_command(const Arguments& arguments) {
  Cluster cluster;
  const auto jobs = whole_number(arguments, "--jobs", 1, 4096);
  const CampaignPlan plan{.scenario = chosen_scenario(arguments),
                          .systems = parse_systems(arguments.at("--systems")),
                          .seeds = parse_seeds(arguments.find("--seeds").value_or("1-100")),
                          .folder = arguments.at("--out"),
                          .jobs = static_cast<int>(jobs.value_or(cluster.size() > 1 ? 1 : usable_cores())),
                          .against = arguments.find("--against").value_or("")};
  const CampaignResults results = [&] {
    ProgressBar bar("Flying");
    return run_campaign(plan, cluster, [&](double share) { bar.show(share); });
  }();
  if (!cluster.is_root()) return 0;
  if (results.reused > 0) {
    fmt::print(stderr, "{} of {} results were in the folder already.\n", results.reused,
               plan.systems.size() * plan.seeds.size());
  }
  if (cluster.size() > 1) fmt::print(stderr, "{} flights were flown by other ranks.\n", results.flown_by_other_ranks);
  for (const std::string& warning : results.warnings()) fmt::print(stderr, "warning: {}\n", warning);
  fmt::print(stderr, "{}The report is {}\n", campaign_table_text(results), (plan.folder / "report.html").string());
  return results.has_failures() ? 1 : 0;
}

}  // namespace

Command campaign_command() {
  return {"campaign", "Fly a scenario on many seeds, and compare systems; run it again to resume or extend it",
          simulation_options({{"--systems", "S,S", "The navigation systems, such as ins,vins", true},
                              {"--seeds", "A-B", "Seeds and ranges, such as 3,7,20-29; by default 1-100"},
                              {"--jobs", "N", "Flights at a time; by default one a core, or under mpirun one a rank"},
                              {"--against", "DIR", "Compare seed by seed with another campaign, by a paired test"}}),
          run_campaign_command};
}

}  // namespace godwit
