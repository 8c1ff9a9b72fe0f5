#include "jobs/campaign/result_store.hpp"

#include <fmt/format.h>

#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "files/input_error.hpp"
#include "files/input_file.hpp"
#include "files/output_file.hpp"
#include "godwit/config.hpp"
#include "simulation/random.hpp"
#include "simulation/scenario/scenario_file.hpp"

namespace godwit {
namespace {

using ResultJson = nlohmann::json;

constexpr std::string_view kForeignRemedy = "give another --out, or move that folder away";

std::string content_digest(const std::filesystem::path& path) {
  InputFile file(path);
  std::string digest;
  constexpr std::size_t kDigestBlockBytes = 1 << 16;
  for (std::string_view bytes; !(bytes = file.peek(kDigestBlockBytes).substr(0, kDigestBlockBytes)).empty();) {
    digest = fmt::format("{:016x}", hash_text(digest) ^ hash_text(bytes));
    file.skip(bytes.size());
  }
  return digest;
}

std::string text_of(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file, std::ios::binary).rdbuf();
  return std::move(text).str();
}

ResultJson or_null(std::optional<double> value) { return value ? ResultJson(*value) : ResultJson(); }

std::optional<double> optional_of(const ResultJson& value) {
  return value.is_null() ? std::nullopt : std::optional(value.get<double>());
}

/// The history is for plots, so it keeps fewer digits than the final errors.
ResultJson history_row(const HistoryPoint& point) {
  const auto rounded = [](double value, double per_unit) { return std::round(value * per_unit) / per_unit; };
  return {point.time_s,
          rounded(point.errors.attitude_deg, 1e5),
          rounded(point.errors.vertical_m, 100),
          rounded(point.errors.horizontal_m, 100),
          point.radius95_m ? ResultJson(rounded(*point.radius95_m, 100)) : ResultJson(),
          rounded(point.true_ne_m[0], 10),
          rounded(point.true_ne_m[1], 10),
          rounded(point.estimated_ne_m[0], 10),
          rounded(point.estimated_ne_m[1], 10)};
}

FlightResult result_of(const ResultJson& json, System system) {
  FlightResult result{.system = system,
                      .seed = json.at("seed"),
                      .failure = json.at("failure"),
                      .final = {json.at("attitude_deg"), json.at("vertical_m"), json.at("horizontal_m")},
                      .distance_from_start_m = json.at("distance_from_start_m"),
                      .distance_from_loss_m = json.at("distance_m"),
                      .home_miss_m = optional_of(json.at("home_miss_m")),
                      .epochs_with_radius = json.at("epochs_with_radius"),
                      .epochs_inside_radius = json.at("epochs_inside_radius"),
                      .frames = json.at("frames"),
                      .navigation_cpu_s = json.at("navigation_cpu_s"),
                      .render_cpu_s = json.at("render_cpu_s")};
  for (const ResultJson& row : json.at("history")) {
    const auto at = [&](std::size_t column) { return row.at(column).get<double>(); };
    result.history.push_back({at(0), {at(1), at(2), at(3)}, optional_of(row.at(4)), {at(5), at(6)}, {at(7), at(8)}});
  }
  result.build = json.value("build", "");
  result.false_warnings = json.value("false_warnings", std::vector<std::string>());
  result.flight_epochs = json.value("flight_epochs", std::uint64_t{0});
  result.misleading_epochs = json.value("misleading_epochs", std::uint64_t{0});
  for (const ResultJson& fault : json.value("faults", ResultJson::array())) {
    result.faults.push_back({fault.at("kind"), fault.at("from_s"), fault.at("size"),
                             optional_of(fault.at("detected_after_s")), fault.at("named")});
  }
  return result;
}

}  // namespace

const std::string& build_digest() {
  static const std::string digest = []() -> std::string {
    try {
      return content_digest("/proc/self/exe");
    } catch (const InputError&) {
      return "";
    }
  }();
  return digest;
}

std::string fingerprint_of(Scenario scenario) {
  scenario.name.clear();
  for (std::string* file : {&scenario.ground.orthophoto, &scenario.ground.dem, &scenario.map.file}) {
    if (!file->empty()) *file = content_digest(*file);
  }
  return fmt::format("{:016x}", hash_text(GODWIT_VERSION "\n" + to_yaml(scenario, false)));
}

std::string to_json(const FlightResult& result, const std::string& fingerprint) {
  ResultJson history = ResultJson::array();
  for (const HistoryPoint& point : result.history) history.push_back(history_row(point));
  ResultJson faults = ResultJson::array();
  for (const FaultOutcome& fault : result.faults) {
    faults.push_back({{"kind", fault.kind},
                      {"from_s", fault.from_s},
                      {"size", fault.size},
                      {"detected_after_s", or_null(fault.detected_after_s)},
                      {"named", fault.is_named}});
  }
  const ResultJson json = {{"version", kCampaignVersion},
                           {"fingerprint", fingerprint},
                           {"build", result.build},
                           {"system", to_string(result.system)},
                           {"seed", result.seed},
                           {"failure", result.failure},
                           {"attitude_deg", result.final.attitude_deg},
                           {"vertical_m", result.final.vertical_m},
                           {"horizontal_m", result.final.horizontal_m},
                           {"distance_from_start_m", result.distance_from_start_m},
                           {"distance_m", result.distance_from_loss_m},
                           {"home_miss_m", or_null(result.home_miss_m)},
                           {"epochs_with_radius", result.epochs_with_radius},
                           {"epochs_inside_radius", result.epochs_inside_radius},
                           {"frames", result.frames},
                           {"navigation_cpu_s", result.navigation_cpu_s},
                           {"render_cpu_s", result.render_cpu_s},
                           {"flight_epochs", result.flight_epochs},
                           {"misleading_epochs", result.misleading_epochs},
                           {"faults", std::move(faults)},
                           {"false_warnings", result.false_warnings},
                           {"history", std::move(history)}};
  return json.dump(-1, ' ', false, ResultJson::error_handler_t::replace) + "\n";
}

std::optional<StoredResult> parse_result(const std::string& json) {
  try {
    const ResultJson parsed = ResultJson::parse(json);
    if (parsed.at("version") != kCampaignVersion) return StoredResult{};
    const std::optional<System> system = parse_system(parsed.at("system").get<std::string>());
    if (!system) return std::nullopt;
    return StoredResult{parsed.at("fingerprint"), result_of(parsed, *system)};
  } catch (const ResultJson::exception&) {
    return std::nullopt;
  }
}

ResultStore::ResultStore(std::filesystem::path folder, const Scenario& scenario)
    : folder_(std::move(folder)), fingerprint_(fingerprint_of(scenario)) {
  const std::filesystem::path manifest = folder_ / "campaign.json";
  std::error_code error;
  if (std::filesystem::exists(manifest, error)) {
    const ResultJson stored = ResultJson::parse(text_of(manifest), nullptr, false);
    const auto holds = [&](const char* key, const ResultJson& value) {
      return stored.contains(key) && stored.at(key) == value;
    };
    if (!holds("version", kCampaignVersion) || !holds("fingerprint", fingerprint_)) {
      throw InputError(folder_, fmt::format("holds a campaign of another scenario or version; {}", kForeignRemedy));
    }
    return;
  }
  make_output_folder(folder_);
  const ResultJson json = {{"version", kCampaignVersion},
                           {"godwit", GODWIT_VERSION},
                           {"fingerprint", fingerprint_},
                           {"scenario", to_yaml(scenario, false)}};
  write_file(manifest, json.dump(2, ' ', false, ResultJson::error_handler_t::replace) + "\n");
}

std::filesystem::path ResultStore::file_of(System system, std::uint32_t seed) const {
  return folder_ / "flights" / to_string(system) / fmt::format("{}.json", seed);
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
  write_file(file, to_json(result, fingerprint_));
}

}  // namespace godwit
