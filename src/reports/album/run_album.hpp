#pragma once

#include <Eigen/Geometry>
#include <optional>
#include <string>
#include <vector>

#include "godwit/navigator.hpp"
#include "reports/album/mosaic.hpp"
#include "scoring/learned_values.hpp"
#include "scoring/run_record.hpp"

namespace godwit {

struct ShownFrame {
  Time time{};
  std::string jpeg;
  std::vector<ViewedTrack> tracks;
};

struct CalibrationMoment {
  Time time{};
  std::vector<LearnedValue> values;
};

/// The picture under the track.
struct Backdrop {
  std::string jpeg;
  Eigen::AlignedBox2d extent_ne;  ///< In metres from the run's first row.
  bool is_map = false;            ///< Otherwise it is a mosaic of the frames.
};

/// What a report shows of a run besides its rows. It keeps the same few megabytes of a flight of any length.
class RunAlbum {
 public:
  /// `span` is the whole flight's, and `given` the configuration with which it starts.
  RunAlbum(const TimeSpan& span, Config given);

  /// Whether to add this frame, once navigation has had it.
  [[nodiscard]] bool wants(const ImageSample& frame) const { return frame.time >= next_frame_; }
  void add(const ImageSample& frame, const Navigator& navigator);
  /// Call at each row.
  void note_calibration(Time time, const Navigator& navigator);

  [[nodiscard]] const std::vector<ShownFrame>& frames() const { return frames_; }
  [[nodiscard]] const std::vector<CalibrationMoment>& calibrations() const { return calibrations_; }
  /// The configuration's map, or else the mosaic. Empty if neither shows anything of the track.
  [[nodiscard]] std::optional<Backdrop> backdrop(const RunRecord& record) const;

 private:
  Config given_;
  Time step_;
  Time next_frame_ = Time::min();
  Time next_calibration_ = Time::min();
  int coarseness_ = 8;
  std::size_t frames_seen_ = 0;
  std::vector<ShownFrame> frames_;
  std::vector<MosaicPiece> pieces_;
  std::vector<CalibrationMoment> calibrations_;
};

}  // namespace godwit
