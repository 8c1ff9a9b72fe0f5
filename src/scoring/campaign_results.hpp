#pragma once

#include <map>

#include "scoring/paired_test.hpp"
#include "simulation/scenario/scenario.hpp"

namespace godwit {

/// Of the files in a campaign's folder.
inline constexpr int kCampaignVersion = 1;

struct CampaignResults {
  Scenario scenario;
  std::string fingerprint;
  std::vector<std::vector<FlightResult>> by_system;  // in the plan's order of systems, and then of seeds
  std::size_t reused = 0;                            // how many were in the folder already
  std::size_t flown_by_other_ranks = 0;
  std::vector<PairedTest> comparisons;  // with another campaign, of each system that shares a seed with it

  [[nodiscard]] bool has_failures() const;
  /// How many results each build made. Only a folder of version 0.1 can hold several.
  [[nodiscard]] std::map<std::string, std::size_t> builds() const;
  [[nodiscard]] std::vector<std::string> warnings() const;
};

}  // namespace godwit
