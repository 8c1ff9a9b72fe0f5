#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "logs/logged_flight.hpp"
#include "scoring/truth_track.hpp"

namespace godwit {

/// What a logged flight is scored against.
struct FlightTruth {
  std::optional<TruthTrack> track;
  std::filesystem::path file;  ///< Empty unless it comes from one.
  std::string source;          ///< Completes "The truth is ...".
};

/// `file`, or if that is empty NAME.truth.csv beside the log, or else the log's own fixes if some `are_denied`.
/// The flight must outlive it. Throws InputError.
[[nodiscard]] FlightTruth truth_of(const LoggedFlight& flight, const std::filesystem::path& file, bool are_denied,
                                   Notes& notes);
/// The name of the log's file or folder.
[[nodiscard]] std::string title_of(const LoggedFlight& flight);

}  // namespace godwit
