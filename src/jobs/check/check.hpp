#pragma once

#include <optional>
#include <string>
#include <vector>

#include "mavlink/link_options.hpp"
#include "mavlink/setup/requirements.hpp"

namespace godwit {

struct CheckOptions {
  LinkOptions link;
  FeedOptions feed;
  std::string images;  ///< A stream. Empty checks no camera.
  Time length = std::chrono::seconds(10);
};

struct CheckReport {
  std::vector<std::pair<std::string, std::string>> measures;
  std::vector<SetUpFinding> findings;  ///< The worst first.

  [[nodiscard]] bool is_ready() const { return findings.empty() || findings[0].severity == Severity::kAdvice; }
  [[nodiscard]] std::string text() const;
};

/// The pre-flight test. It asks for the streams as `live` would, and puts them back. Throws InputError.
[[nodiscard]] CheckReport check_before_flight(const CheckOptions& options);

}  // namespace godwit
