#include "navigator/taught_system.hpp"

#include <algorithm>
#include <utility>

#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

/// In sigmas, for the value that has moved most.
double furthest_change(const CameraCalibration& given, const CameraCalibration& learned,
                       const CalibrationSigmas& sigmas) {
  double furthest = 0;
  const auto note = [&](double change, double sigma) {
    if (sigma > 0) furthest = std::max(furthest, std::abs(change) / sigma);
  };
  note(so3_log(learned.R_b_c * given.R_b_c.transpose()).norm(), sigmas.mount_b_rad.minCoeff());
  note(learned.lens.fx_px / given.lens.fx_px - 1, sigmas.focal);
  note(learned.lens.cx_px - given.lens.cx_px, sigmas.centre_px.x());
  note(learned.lens.cy_px - given.lens.cy_px, sigmas.centre_px.y());
  for (int i = 0; i < 2; ++i) note(learned.lens.coefficients[i] - given.lens.coefficients[i], sigmas.radial[i]);
  note(learned.readout_s - given.readout_s, sigmas.readout_s);
  note(learned.delay_s - given.delay_s, sigmas.camera_delay_s);
  return furthest;
}

}  // namespace

TaughtSystem::TaughtSystem(const Config& config, std::unique_ptr<Estimator> pupil, std::unique_ptr<Estimator> teacher,
                           const TaughtSystemOptions& options)
    : options_(options),
      given_(*config.camera),
      pupil_(std::move(pupil)),
      teacher_(std::move(teacher)),
      fix_time_(teacher_->estimate().time),
      lesson_time_(fix_time_) {}

void TaughtSystem::add(const ImuSample& sample) {
  pupil_->add(sample);
  if (teacher_ && (teacher_->wants_restart() || sample.time - fix_time_ > options_.longest_outage)) teacher_.reset();
  if (teacher_) teacher_->add(sample);
}

Outcome TaughtSystem::aid(const AidingSample& sample) {
  const Outcome outcome = pupil_->aid(sample);
  if (!teacher_) return outcome;
  const bool is_used = teacher_->aid(sample) == Outcome::kUsed;
  if (const auto* fix = std::get_if<GnssSample>(&sample); fix != nullptr && is_used) {
    fix_time_ = fix->time;
    if (fix_time_ - lesson_time_ >= options_.lesson_spacing) teach();
  }
  return outcome;
}

void TaughtSystem::teach() {
  lesson_time_ = fix_time_;
  Config learned{.camera = given_};
  CalibrationSigmas sigmas;
  teacher_->calibrate(learned, sigmas);
  if (!taught_ && furthest_change(given_, *learned.camera, sigmas) < options_.contradicting_sigmas) return;
  taught_ = learned.camera;
  pupil_->take_calibration(*taught_);
}

}  // namespace godwit
