#pragma once

#include <memory>

#include "core/estimator/estimator.hpp"

namespace godwit {

struct TaughtSystemOptions {
  /// Each lesson fits the pupil's scene anew.
  Time lesson_spacing = std::chrono::seconds(4);
  /// The given calibration stands until one of its values is this many sigmas from what was learned.
  double contradicting_sigmas = 5;
  /// With no GNSS for so long the teacher is let go, and takes no more time.
  Time longest_outage = std::chrono::seconds(60);
};

/// One of the paper's visual systems, which take the camera's calibration as true. While there is GNSS, `tight` runs
/// beside it and hands it the calibration that it has learned so far, and nothing else.
class TaughtSystem final : public Estimator {
 public:
  TaughtSystem(const Config& config, std::unique_ptr<Estimator> pupil, std::unique_ptr<Estimator> teacher,
               const TaughtSystemOptions& options = {});

  void add(const ImuSample& sample) override;
  Outcome aid(const AidingSample& sample) override;

  [[nodiscard]] Estimate estimate() const override { return pupil_->estimate(); }
  [[nodiscard]] TrackView tracks() const override { return pupil_->tracks(); }
  void report(Health& health) const override { pupil_->report(health); }
  void calibrate(Config& config, CalibrationSigmas& /*sigmas*/) const override {
    if (taught_) config.camera = taught_;
  }
  void warn(FaultLog& faults) const override { pupil_->warn(faults); }

 private:
  void teach();

  TaughtSystemOptions options_;
  CameraCalibration given_;
  std::optional<CameraCalibration> taught_;
  std::unique_ptr<Estimator> pupil_;
  std::unique_ptr<Estimator> teacher_;
  Time fix_time_;
  Time lesson_time_;
};

}  // namespace godwit
