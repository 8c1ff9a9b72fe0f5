#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "scoring/campaign_results.hpp"

namespace godwit {

/// Ties a result to its campaign. It is made from the settings and the content of the ground files, and only one
/// build's may be compared.
[[nodiscard]] std::string fingerprint_of(const Scenario& scenario);

/// Of the running program's own file, since builds of one version may fly differently.
[[nodiscard]] const std::string& build_digest();

/// What any campaign's folder holds of a system, whatever its scenario and build.
[[nodiscard]] std::vector<FlightResult> results_in(const std::filesystem::path& folder, System system);

/// A campaign's folder, with a file for each system and seed. Threads may share it.
class ResultStore {
 public:
  /// Throws InputError if the folder belongs to another scenario.
  ResultStore(std::filesystem::path folder, const Scenario& scenario);

  [[nodiscard]] const std::string& fingerprint() const { return fingerprint_; }
  /// Empty if the result is absent or damaged. Throws InputError if it is from another campaign.
  [[nodiscard]] std::optional<FlightResult> load(System system, std::uint32_t seed) const;
  void save(const FlightResult& result) const;
  /// Throws InputError if any result in the folder was flown by another build.
  void refuse_other_builds() const;

 private:
  [[nodiscard]] std::filesystem::path file_of(System system, std::uint32_t seed) const;

  std::filesystem::path folder_;
  std::string fingerprint_;
};

}  // namespace godwit
