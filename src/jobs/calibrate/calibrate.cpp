#include "jobs/calibrate/calibrate.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/sensors/lens_priors.hpp"
#include "files/input_error.hpp"
#include "files/outputs.hpp"
#include "godwit/navigator.hpp"
#include "jobs/calibrate/manoeuvres.hpp"
#include "logs/learned_calibration.hpp"

namespace godwit {
namespace {

constexpr int kMostPasses = 4;

struct CalibrationPass {
  Config learned;
  CalibrationSigmas sigmas;
  Manoeuvres manoeuvres;
  Notes notes;
};

CalibrationPass fly_pass(const LoggedFlight& flight, const Config& config, const TimeSpan& span,
                         const ShowProgress& show_progress) {
  Navigator navigator(config);
  Manoeuvres manoeuvres;
  Time next_look = span.from;
  const auto take_sample = [&](const Sample& sample) {
    const Time time = time_of(sample);
    if (time > span.to) return sensor_of(sample) != Sensor::kImu;
    std::visit([&](const auto& any) { navigator.push(any); }, sample);
    if (sensor_of(sample) != Sensor::kImu || time < next_look) return true;
    next_look = time + std::chrono::milliseconds(100);
    if (const std::optional<Estimate> estimate = navigator.estimate()) {
      manoeuvres.add(*estimate, navigator.health().camera.state == SensorState::kGood);
    }
    show_progress(TimeSpan{span.from, time}.length_s() / span.length_s());
    return true;
  };
  Notes notes = flight.play(take_sample, [&](const ImageSample& frame) {
    navigator.push(frame);
    return navigator.health().camera_delay_s;
  });
  if (navigator.health().has_diverged) throw InputError(flight.log->facts().path, navigator.warnings().front());
  if (!navigator.estimate()) {
    throw InputError(flight.log->facts().path,
                     "navigation never started; give a log with GNSS, and start any --deny-gnss later, as in '+100'");
  }
  for (const std::string& warning : navigator.warnings()) notes.warn(warning);
  return {navigator.calibration(), navigator.calibration_sigmas(), manoeuvres, notes};
}

/// The next pass starts from what this one learned, so that it is linearised well from its first frame. Its priors
/// stay ten sigmas wide, or the same frames would count twice.
Config start_of_next(const CalibrationPass& pass, const Config& given) {
  Config config = pass.learned;
  config.imu = given.imu;
  if (!config.camera) return config;
  CameraCalibration& camera = *config.camera;
  const Lens& lens = camera.lens;
  const CalibrationSigmas& sigmas = pass.sigmas;
  const auto narrowed = [](double prior, double sigma) { return std::min(prior, 10 * sigma); };
  camera.focal_sigma = narrowed(camera.focal_sigma, sigmas.focal);
  camera.mount_sigma_rad = narrowed(camera.mount_sigma_rad, sigmas.mount_b_rad.maxCoeff());
  camera.readout_sigma_s = narrowed(camera.readout_sigma_s, sigmas.readout_s);
  camera.distortion_sigma_px = narrowed(camera.distortion_sigma_px.value_or(usual_distortion_sigma_px(lens)),
                                        sigmas.radial.cwiseProduct(radial_terms_px(lens)).maxCoeff());
  return config;
}

/// Whether the camera's values, which alone enter in a way that is not linear, moved by less than a sigma.
bool has_settled(const Config& start, const CalibrationPass& pass) {
  Config before = pass.learned;
  before.camera = start.camera;
  return std::ranges::all_of(learned_values(before, pass.learned, pass.sigmas), [](const LearnedValue& learned) {
    return std::abs(learned.value - learned.given) <= learned.sigma + 1e-9;
  });
}

}  // namespace

CalibrateResult calibrate(const LoggedFlight& flight, const FlightFiles& files, const CalibrateOptions& options,
                          const ShowProgress& show_progress) {
  flight.refuse_faults();
  if (exists(options.out / "mav0")) {
    throw InputError(options.out, "is a recording, whose own config.yaml would be lost; give another --out");
  }
  Outputs outputs(options.out, {kLearnedCameraFile, kLearnedConfigFile}, files.paths());
  TimeSpan span = flight.survey.sensors[Sensor::kImu].span;
  if (files.denial) span.to = std::min(span.to, files.denial->within(flight.survey).from - Time(1));

  CalibrateResult result;
  Config start = flight.config;
  CalibrationPass pass;
  bool is_settled = false;
  for (; !is_settled && result.passes < kMostPasses; ++result.passes) {
    if (result.passes > 0) start = start_of_next(pass, flight.config);
    try {
      pass = fly_pass(flight, start, span, show_progress);
    } catch (const std::invalid_argument& fault) {
      throw InputError(files.config.empty() ? files.log : files.config, fault.what());
    }
    if (start.camera && pass.manoeuvres.seeing_s() == 0) {
      throw InputError(flight.footage->origin(),
                       "no frame was of use while there was GNSS; give a flight over textured ground, and check the "
                       "camera's mount and its --fov or calibration");
    }
    is_settled = has_settled(start, pass);
  }

  Notes notes = flight.notes;
  notes.merge(pass.notes);
  for (const std::string& advice : pass.manoeuvres.missing(start.camera.has_value())) notes.warn(advice);
  if (!is_settled) {
    notes.warn(fmt::format("The camera's values still moved by over a sigma in pass {}, so trust them less than that.",
                           result.passes));
  }
  result.warnings = notes.warnings();
  result.values = learned_values(flight.config, pass.learned, pass.sigmas);
  write_learned_calibration(outputs, flight.config, pass.learned, pass.sigmas);
  return result;
}

}  // namespace godwit
