#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "files/config_file.hpp"
#include "files/text.hpp"
#include "jobs/campaign/campaign.hpp"

namespace godwit {
namespace {

constexpr std::int64_t kMostSeeds = 100'000;

std::vector<std::string_view> comma_separated(std::string_view text) {
  std::vector<std::string_view> items;
  for (std::size_t begin = 0; begin <= text.size();) {
    const std::size_t end = std::min(text.find(',', begin), text.size());
    items.push_back(trimmed(text.substr(begin, end - begin)));
    begin = end + 1;
  }
  return items;
}

}  // namespace

std::vector<std::uint32_t> parse_seeds(std::string_view text) {
  std::vector<std::uint32_t> seeds;
  for (const std::string_view item : comma_separated(text)) {
    const std::size_t dash = item.find('-');
    const auto first = parse_integer(trimmed(item.substr(0, dash)));
    const auto last = dash == std::string_view::npos ? first : parse_integer(trimmed(item.substr(dash + 1)));
    if (!first || !last || *first < 0 || *last < *first || *last > std::numeric_limits<std::uint32_t>::max()) {
      throw InputError(
          fmt::format("--seeds: {} is no seed or rising range; give, for example, 1-100 or 3,7,20-29", excerpt(item)));
    }
    if (std::ssize(seeds) + *last - *first >= kMostSeeds) {
      throw InputError(fmt::format("--seeds: that is more than {} seeds; split them over several folders", kMostSeeds));
    }
    for (std::int64_t seed = *first; seed <= *last; ++seed) seeds.push_back(static_cast<std::uint32_t>(seed));
  }
  std::ranges::sort(seeds);
  seeds.erase(std::unique(seeds.begin(), seeds.end()), seeds.end());
  return seeds;
}

std::vector<System> parse_systems(std::string_view text) {
  std::vector<System> systems;
  for (const std::string_view item : comma_separated(text)) {
    const System system = system_named(item);
    if (std::ranges::find(systems, system) == systems.end()) systems.push_back(system);
  }
  return systems;
}

}  // namespace godwit
