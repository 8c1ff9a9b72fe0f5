#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

#include "jobs/campaign/cluster.hpp"
#include "scoring/campaign_results.hpp"
#include "simulation/scenario/scenario.hpp"

namespace godwit {

struct CampaignPlan {
  Scenario scenario;
  std::vector<System> systems;
  std::vector<std::uint32_t> seeds;
  std::filesystem::path folder;
  int jobs = 1;                   // flights at a time, on each rank
  std::filesystem::path against;  // another campaign's folder, if any
};

/// Such as "1-100" or "3,7,20-29". Sorted, without repeats. Throws InputError.
[[nodiscard]] std::vector<std::uint32_t> parse_seeds(std::string_view text);
/// Such as "ins,vins". Without repeats. Throws InputError.
[[nodiscard]] std::vector<System> parse_systems(std::string_view text);

/// Flies what the folder does not hold yet, stores each result as it comes, and writes the summary and the report.
/// Every rank calls it, and only the root gets the results. `on_progress` is called from the calling thread, with the
/// share of that work which is done.
CampaignResults run_campaign(const CampaignPlan& plan, Cluster& cluster,
                             const std::function<void(double)>& on_progress);

}  // namespace godwit
