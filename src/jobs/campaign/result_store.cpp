#include "jobs/campaign/result_store.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "files/config_file.hpp"
#include "files/digest.hpp"
#include "files/input_error.hpp"
#include "files/text.hpp"
#include "files/whole_file.hpp"
#include "jobs/campaign/result_json.hpp"
#include "maps/rasters/raster_archive.hpp"
#include "simulation/scenario/scenario_file.hpp"

namespace godwit {
namespace {

/// What stands for the orthophoto, the elevation model and the map, which may have moved. Empty where there is none.
using GroundDigests = std::array<std::string, 3>;

std::string text_of(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file, std::ios::binary).rdbuf();
  return std::move(text).str();
}

GroundDigests ground_files_as(const Scenario& scenario, std::string (*digest)(const std::filesystem::path&)) {
  GroundDigests files{scenario.ground.orthophoto, scenario.ground.dem, scenario.map.file};
  for (std::string& file : files) file = file.empty() ? "" : digest(file);
  return files;
}

GroundDigests ground_digests(const Scenario& scenario) {
  return ground_files_as(scenario, [](const std::filesystem::path& raster) {
    std::multiset<std::string> digests;
    for (const std::filesystem::path& file : files_of_raster(raster)) digests.insert(digest_of_file(file));
    return digest_of_text(fmt::to_string(fmt::join(digests, "")));
  });
}

/// The migration of a manifest of version 0.1, which has only the files' names. No later build adds to its results.
GroundDigests ground_digests_of_0_1(const Scenario& scenario) {
  return ground_files_as(scenario, [](const std::filesystem::path& file) { return file.filename().string(); });
}

/// Everything that can change a result, in this build's spelling.
std::string settings_of(Scenario scenario, const GroundDigests& ground) {
  scenario.name.clear();
  std::tie(scenario.ground.orthophoto, scenario.ground.dem, scenario.map.file) =
      std::tie(ground[0], ground[1], ground[2]);
  return to_yaml(scenario, false);
}

/// Empty if the manifest is of another scenario or version, or is none.
std::optional<std::string> fingerprint_in(const std::filesystem::path& manifest, const Scenario& scenario) {
  try {
    const nlohmann::json json = nlohmann::json::parse(text_of(manifest));
    if (json.at("version") != kCampaignVersion) return std::nullopt;
    const Scenario stored = parse_scenario(json.at("scenario"), manifest);
    const bool is_of_0_1 = !json.contains("ground_digests");
    const GroundDigests then =
        is_of_0_1 ? ground_digests_of_0_1(stored) : json.at("ground_digests").get<GroundDigests>();
    const GroundDigests now = is_of_0_1 ? ground_digests_of_0_1(scenario) : ground_digests(scenario);
    const bool is_same = settings_of(stored, then) == settings_of(scenario, now);
    return is_same ? std::optional(json.at("fingerprint").get<std::string>()) : std::nullopt;
  } catch (const nlohmann::json::exception&) {
    return std::nullopt;
  }
}

std::filesystem::path flights_of(const std::filesystem::path& folder, System system) {
  return folder / "flights" / to_string(system);
}

std::set<std::uint32_t> stored_seeds(const std::filesystem::path& folder, System system) {
  std::set<std::uint32_t> seeds;
  std::error_code is_absent;
  for (const auto& entry : std::filesystem::directory_iterator(flights_of(folder, system), is_absent)) {
    const std::optional<std::int64_t> seed = parse_integer(entry.path().stem().string());
    if (seed && entry.path().extension() == ".json") seeds.insert(*seed);
  }
  return seeds;
}

/// Such as "3,7,20-29".
std::string seeds_text(const std::set<std::uint32_t>& seeds) {
  std::string text;
  for (const std::uint32_t seed : seeds) {
    const bool goes_on = seeds.contains(seed - 1);
    if (!goes_on || !seeds.contains(seed + 1))
      text += fmt::format("{}{}", goes_on ? "-" : text.empty() ? "" : ",", seed);
  }
  return text;
}

}  // namespace

const std::string& build_digest() {
  static const std::string digest = digest_of_file("/proc/self/exe");
  return digest;
}

std::string fingerprint_of(const Scenario& scenario) {
  return digest_of_text(settings_of(scenario, ground_digests(scenario)));
}

std::vector<FlightResult> results_in(const std::filesystem::path& folder, System system) {
  std::vector<FlightResult> results;
  for (const std::uint32_t seed : stored_seeds(folder, system)) {
    const std::filesystem::path file = flights_of(folder, system) / fmt::format("{}.json", seed);
    std::optional<StoredResult> stored = parse_result(text_of(file));
    if (!stored || !stored->result) throw InputError(file, "is damaged; run its campaign again, which mends it");
    results.push_back(std::move(*stored->result));
  }
  return results;
}

ResultStore::ResultStore(std::filesystem::path folder, const Scenario& scenario) : folder_(std::move(folder)) {
  for (const System system : kAllSystems) remove_abandoned_partials(flights_of(folder_, system));
  const std::filesystem::path manifest = folder_ / "campaign.json";
  if (std::error_code unreadable; exists(symlink_status(manifest, unreadable))) {
    fingerprint_ = fingerprint_in(manifest, scenario).value_or("");
    if (!fingerprint_.empty()) return;
    throw InputError(manifest, "is of another scenario or version; give another --out, or move that folder away");
  }
  // From now on a file among the results that cannot be read counts as a damaged one, and is replaced.
  for (const System system : kAllSystems) {
    for (const std::uint32_t seed : stored_seeds(folder_, system)) {
      if (!parse_result(text_of(file_of(system, seed))))
        throw InputError(file_of(system, seed), "was not written by Godwit, and would be lost; give another --out");
    }
  }
  const GroundDigests ground = ground_digests(scenario);
  fingerprint_ = digest_of_text(settings_of(scenario, ground));
  const nlohmann::json json = {{"version", kCampaignVersion},
                               {"godwit", GODWIT_VERSION},
                               {"fingerprint", fingerprint_},
                               {"scenario", to_yaml(scenario, false)},
                               {"ground_digests", ground}};
  write_whole_file(manifest, json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n");
}

void ResultStore::refuse_other_builds() const {
  bool has_other = false;
  std::vector<std::string> held;
  for (const System system : kAllSystems) {
    std::set<std::uint32_t> seeds;
    for (const std::uint32_t seed : stored_seeds(folder_, system)) {
      const std::optional<FlightResult> result = load(system, seed);
      if (!result) continue;
      has_other = has_other || result->build != build_digest();
      seeds.insert(seed);
    }
    if (!seeds.empty()) held.push_back(fmt::format("{} on seeds {}", to_string(system), seeds_text(seeds)));
  }
  if (!has_other) return;
  throw InputError(folder_, fmt::format("was flown by another build of Godwit, and a campaign never mixes builds; fly "
                                        "into a new --out, or ask only for what it holds: {}",
                                        fmt::join(held, "; ")));
}

std::filesystem::path ResultStore::file_of(System system, std::uint32_t seed) const {
  return flights_of(folder_, system) / fmt::format("{}.json", seed);
}

std::optional<FlightResult> ResultStore::load(System system, std::uint32_t seed) const {
  const std::filesystem::path file = file_of(system, seed);
  std::optional<StoredResult> stored = parse_result(text_of(file));
  if (!stored) return std::nullopt;
  if (!stored->result || stored->fingerprint != fingerprint_ || stored->result->system != system ||
      stored->result->seed != seed) {
    throw InputError(file, "is the result of another scenario, seed, system or version; move it away");
  }
  return std::move(stored->result);
}

void ResultStore::save(const FlightResult& result) const {
  const std::filesystem::path file = file_of(result.system, result.seed);
  make_output_folder(file.parent_path());
  write_whole_file(file, to_json(result, fingerprint_));
}

}  // namespace godwit
