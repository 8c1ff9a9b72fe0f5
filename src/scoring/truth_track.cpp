#include "scoring/truth_track.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "core/geometry/so3.hpp"
#include "core/sensors/plausibility.hpp"
#include "logs/tables/columns.hpp"

namespace godwit {
namespace {

constexpr double kLongestTruthGapS = 2.5;

class TruthTable {
 public:
  TruthTable(const std::filesystem::path& file, Notes& notes)
      : notes_(notes),
        table_(file, {"t_s"}, notes),
        stamps_(table_),
        lat_(table_, "lat_deg", Quantity::kAngle, "deg"),
        lon_(table_, "lon_deg", Quantity::kAngle, "deg"),
        alt_(NumberColumn::find(table_, "alt_m", Quantity::kLength, "m")),
        roll_(angle("roll_deg")),
        pitch_(angle("pitch_deg")),
        yaw_(angle("yaw_deg")) {}

  std::optional<TruePose> next() {
    while (table_.next_row()) {
      if (StampColumn::is_missing(table_)) {
        notes_.count("untimed truth", fmt::format("{}: skipped a row of truth that has no time", table_.place()));
        continue;
      }
      TruePose pose{stamps_.read(table_),
                    {lat_.read(table_), lon_.read(table_), read_optional(alt_, table_).value_or(NAN)}};
      if (std::abs(pose.position.lat_rad) > kPi / 2 || std::abs(pose.position.lon_rad) > 2 * kPi) {
        throw table_.error("the position is not on the Earth; give lat_deg and lon_deg in degrees");
      }
      if (std::isnan(pose.position.lat_rad + pose.position.lon_rad) || pose.time <= last_) {
        notes_.count("truth",
                     fmt::format("{}: skipped a row of truth that is out of order or has no position", table_.place()));
        continue;
      }
      last_ = pose.time;
      const auto roll = read_optional(roll_, table_);
      const auto pitch = read_optional(pitch_, table_);
      const auto yaw = read_optional(yaw_, table_);
      if (roll && pitch && yaw) pose.R_n_b = to_rotation({*roll, *pitch, *yaw});
      return pose;
    }
    stamps_.check_rounding(table_);
    return std::nullopt;
  }

 private:
  [[nodiscard]] std::optional<NumberColumn> angle(std::string_view name) const {
    return NumberColumn::find(table_, name, Quantity::kAngle, "deg");
  }

  Notes& notes_;
  CsvReader table_;
  StampColumn stamps_;
  NumberColumn lat_, lon_;
  std::optional<NumberColumn> alt_, roll_, pitch_, yaw_;
  Time last_ = Time::min();
};

struct FixReader {
  Notes told_already;
  std::unique_ptr<SampleStream> samples;
};

}  // namespace

TruthTrack TruthTrack::from_file(const std::filesystem::path& file, Notes& notes) {
  // A fault near the end of the file should show before the flight is replayed, not after.
  for (TruthTable whole(file, notes); whole.next();) {
  }
  const auto told_already = std::make_shared<Notes>();
  return TruthTrack(
      [told_already, table = std::make_shared<TruthTable>(file, *told_already)] { return table->next(); });
}

TruthTrack TruthTrack::from_fixes(const Log& log, Time delay) {
  const auto reader = std::make_shared<FixReader>();
  reader->samples = log.read(reader->told_already);
  return TruthTrack([reader, delay]() -> std::optional<TruePose> {
    while (const std::optional<Sample> sample = reader->samples->next()) {
      const auto* fix = std::get_if<GnssSample>(&*sample);
      if (fix != nullptr && is_plausible(*fix)) return TruePose{fix->time - delay, fix->position};
    }
    return std::nullopt;
  });
}

std::optional<TruePose> TruthTrack::at(Time time) {
  while (after_ && after_->time < time) before_ = std::exchange(after_, next_());
  if (after_ && after_->time == time) return after_;
  if (!before_ || !after_ || to_seconds(after_->time - before_->time) > kLongestTruthGapS) return std::nullopt;

  const double share = to_seconds(time - before_->time) / to_seconds(after_->time - before_->time);
  const Geodetic& from = before_->position;
  const Geodetic& to = after_->position;
  TruePose pose{time,
                {std::lerp(from.lat_rad, to.lat_rad, share),
                 wrap_angle(from.lon_rad + share * wrap_angle(to.lon_rad - from.lon_rad)),
                 from.alt_m + share * (to.alt_m - from.alt_m)}};
  if (before_->R_n_b && after_->R_n_b) {
    pose.R_n_b = *before_->R_n_b * so3_exp(share * so3_log(before_->R_n_b->transpose() * *after_->R_n_b));
  }
  return pose;
}

}  // namespace godwit
