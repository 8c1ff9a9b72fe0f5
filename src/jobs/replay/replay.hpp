#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "logs/logged_flight.hpp"
#include "scoring/run_record.hpp"

namespace godwit {

/// The span in which fixes are kept from navigation, as the user gives it.
class GnssDenial {
 public:
  /// "FROM[:TO]", in seconds on the log's clock, or with a "+" after its first IMU sample. Throws InputError.
  explicit GnssDenial(std::string_view text);
  /// `imu` is the span of the IMU's samples. Throws InputError if it ends before it starts.
  [[nodiscard]] TimeSpan within(const TimeSpan& imu) const;

 private:
  struct Moment {
    Time time{};
    bool is_relative = false;
  };
  Moment from_;
  Moment to_{kLatestStamp};
};

struct ReplayOptions {
  std::filesystem::path out;
  std::optional<GnssDenial> denial;
  std::filesystem::path truth;  ///< Empty takes NAME.truth.csv beside the log, or else the denied fixes.
  std::filesystem::path map;    ///< An orthophoto or a Godwit map. May be empty, like the next.
  std::filesystem::path dem;
};

struct ReplayResult {
  RunRecord record;
  RunFacts facts;
};

/// Navigates a flight that open_flight() made from `files`, and writes the run's outputs.
/// Throws InputError if the flight has a fault that stops the system.
ReplayResult replay(const LoggedFlight& flight, const FlightFiles& files, const ReplayOptions& options,
                    const ShowProgress& show_progress);

}  // namespace godwit
