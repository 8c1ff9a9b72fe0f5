#pragma once

#include <optional>
#include <string>

#include "scoring/flight_result.hpp"

namespace godwit {

/// One line of JSON.
[[nodiscard]] std::string to_json(const FlightResult& result, const std::string& fingerprint);

struct StoredResult {
  std::string fingerprint;
  std::optional<FlightResult> result;  // empty for another version of the format
};
/// Empty if the text is damaged.
[[nodiscard]] std::optional<StoredResult> parse_result(const std::string& json);

}  // namespace godwit
