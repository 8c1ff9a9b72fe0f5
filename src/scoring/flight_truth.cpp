#include "scoring/flight_truth.hpp"

namespace godwit {
namespace {

std::filesystem::path whole_path(const std::filesystem::path& log) {
  std::filesystem::path whole = (absolute(log) / "").lexically_normal().parent_path();
  return whole.filename() == "mav0" ? whole.parent_path() : whole;
}

std::filesystem::path truth_beside(const std::filesystem::path& log) {
  std::filesystem::path name = whole_path(log);
  if (!is_directory(name)) name.replace_extension();
  name += ".truth.csv";
  return exists(name) ? name : "";
}

}  // namespace

FlightTruth truth_of(const LoggedFlight& flight, const std::filesystem::path& file, bool are_denied, Notes& notes) {
  FlightTruth truth{.file = file.empty() ? truth_beside(flight.log->facts().path) : file};
  if (!truth.file.empty()) {
    truth.track = TruthTrack::from_file(truth.file, notes);
    truth.source = "from " + truth.file.filename().string();
  } else if (are_denied) {
    truth.track = TruthTrack::from_fixes(*flight.log, from_seconds(flight.config.gnss.delay_s));
    truth.source = "the aircraft's own receiver, whose fixes navigation did not get in the outage";
  }
  return truth;
}

std::string title_of(const LoggedFlight& flight) { return whole_path(flight.log->facts().path).filename().string(); }

}  // namespace godwit
