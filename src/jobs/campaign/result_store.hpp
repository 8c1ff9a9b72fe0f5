#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "scoring/campaign_results.hpp"

namespace godwit {

/// Tells apart whatever can change a result: the settings, the content of the ground files and Godwit's version.
[[nodiscard]] std::string fingerprint_of(Scenario scenario);

/// Of the running program's own file, since builds of one version may fly differently.
[[nodiscard]] const std::string& build_digest();

/// One line of JSON.
[[nodiscard]] std::string to_json(const FlightResult& result, const std::string& fingerprint);

struct StoredResult {
  std::string fingerprint;
  std::optional<FlightResult> result;  // empty for another version of the format
};
/// Empty if the text is damaged.
[[nodiscard]] std::optional<StoredResult> parse_result(const std::string& json);

/// A campaign's folder, with a file for each system and seed. Threads may share it.
class ResultStore {
 public:
  /// Throws InputError if the folder belongs to a campaign with another fingerprint.
  ResultStore(std::filesystem::path folder, const Scenario& scenario);

  [[nodiscard]] const std::string& fingerprint() const { return fingerprint_; }
  /// Empty if the result is absent or damaged. Throws InputError if it is from another campaign.
  [[nodiscard]] std::optional<FlightResult> load(System system, std::uint32_t seed) const;
  void save(const FlightResult& result) const;

 private:
  [[nodiscard]] std::filesystem::path file_of(System system, std::uint32_t seed) const;

  std::filesystem::path folder_;
  std::string fingerprint_;
};

}  // namespace godwit
