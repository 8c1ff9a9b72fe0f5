#pragma once

#include <filesystem>

#include "files/outputs.hpp"
#include "godwit/insight.hpp"
#include "reports/track_formats.hpp"
#include "scoring/run_record.hpp"

namespace godwit {

class RunAlbum;
struct Debrief;

/// A run has a row for the first IMU sample in each twentieth of a second.
[[nodiscard]] bool is_next_row(Time last_row, Time time);

/// Everything that one run writes to its folder. Rows stream to the disk, and nothing appears until finish().
class RunOutput {
 public:
  /// Throws InputError, as Outputs does.
  RunOutput(const std::filesystem::path& folder, const std::optional<TimeSpan>& outage, const Paths& inputs = {},
            bool logs_innovations = false);

  /// Writes innovations.csv until finish(). Empty if that was not asked for.
  [[nodiscard]] const InnovationListener& innovation_listener() const { return listener_; }
  /// Whether the estimate after an IMU sample at this time is the next row.
  [[nodiscard]] bool is_due(Time time) const;
  /// `truth` is for the estimate's own time.
  void add(const Estimate& estimate, const Health& health, const std::optional<TruePose>& truth);
  /// Needs at least one row. `album` and `debrief` may be null.
  void finish(const RunFacts& facts, const RunAlbum* album = nullptr, const Debrief* debrief = nullptr);

  [[nodiscard]] const RunRecord& record() const { return record_; }

 private:
  Outputs outputs_;
  RunRecord record_;
  WholeFile& trajectory_;
  WholeFile& estimate_tum_;
  WholeFile& truth_tum_;
  std::optional<LocalAxes> axes_;
  InnovationListener listener_;
};

}  // namespace godwit
