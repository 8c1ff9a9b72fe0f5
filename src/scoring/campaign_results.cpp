#include "scoring/campaign_results.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "files/text.hpp"

namespace godwit {

bool CampaignResults::has_failures() const {
  return std::ranges::any_of(by_system, [](const std::vector<FlightResult>& flights) {
    return std::ranges::any_of(flights, [](const FlightResult& flight) { return !flight.failure.empty(); });
  });
}

std::map<std::string, std::size_t> CampaignResults::builds() const {
  std::map<std::string, std::size_t> counts;
  for (const std::vector<FlightResult>& flights : by_system) {
    for (const FlightResult& flight : flights) ++counts[flight.build];
  }
  return counts;
}

std::vector<std::string> CampaignResults::warnings() const {
  std::vector<std::string> shares;
  for (const auto& [build, count] : builds()) shares.push_back(fmt::format("{} by {}", count, printable(build)));
  if (shares.size() < 2) return {};
  return {fmt::format("These results mix {} builds of Godwit ({}). For figures of one build, fly into a new --out.",
                      shares.size(), fmt::join(shares, ", "))};
}

}  // namespace godwit
