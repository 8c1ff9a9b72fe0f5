#include "simulation/scenario/scenario_fields.hpp"

#include "files/config_file.hpp"

namespace godwit {
namespace {

constexpr double kLongestS = 86'400;

template <class Enum>
ChoiceField choice(Enum& value, std::vector<std::string_view> names, std::size_t first = 0) {
  return {std::move(names), [&value, first] { return static_cast<std::size_t>(value) - first; },
          [&value, first](std::size_t index) { value = static_cast<Enum>(index + first); }};
}

ChoiceField pilot_choice(std::optional<System>& pilot) {
  return {{"usual", "ins", "vns", "ia-vns", "vins", "tight"},
          [&pilot] { return pilot ? static_cast<std::size_t>(*pilot) + 1 : 0; },
          [&pilot](std::size_t index) {
            pilot = index > 0 ? std::optional(static_cast<System>(index - 1)) : std::nullopt;
          }};
}

ScenarioFields time_fields(Timeline& time) {
  return {{"start_s", NumberField{&time.start_s, -kLongestS, kLongestS}},
          {"gnss_loss_s", NumberField{&time.gnss_loss_s, -kLongestS, kLongestS}, "the fix at this time is still used"},
          {"gnss_return_s", NumberField{&time.gnss_return_s, -kLongestS}, ".inf is never"},
          {"end_s", NumberField{&time.end_s, -kLongestS, kLongestS}}};
}

ScenarioFields site_fields(Site& site) {
  return {{"lat_deg", NumberField{&site.lat_deg, -85, 85}},
          {"lon_deg", NumberField{&site.lon_deg, -180, 180}},
          {"ground_alt_m", NumberField{&site.ground_alt_m, -400, 6000}},
          {"year", NumberField{&site.year, 2010, 2030}, "for the magnetic field"}};
}

ScenarioFields mission_fields(MissionLaws& m) {
  return {{"bearing_deg", DrawField{&m.bearing_deg, -360, 360}, "of the ground track"},
          {"airspeed_mps", DrawField{&m.airspeed_mps, 12, 38}, "20 to 38, or 12 to 24 for the foam wing"},
          {"pressure_altitude_m", DrawField{&m.pressure_altitude_m, -400, 7000}},
          {"height_m", NumberField{&m.height_m, 0, 6000}, "over the mean ground; above 0 it replaces the altitude"},
          {"start_bank_deg", NumberField{&m.start_bank_deg, -45, 45}},
          {"turns", IntegerField{&m.turns, 0, 1000}},
          {"bank_deg", NumberField{&m.bank_deg, 1, 45}},
          {"first_turn_s", DrawField{&m.first_turn_s, -kLongestS, kLongestS}},
          {"new_bearing_deg", DrawField{&m.new_bearing_deg, -360, 360}, "10 deg or more from the last"},
          {"leg_s", DrawField{&m.leg_s, 0, kLongestS}, "between turns"},
          {"changes_speed_and_altitude", &m.changes_speed_and_altitude, "once each, after the turns"},
          {"wait_s", DrawField{&m.wait_s, 0, kLongestS}, "before each of the two"},
          {"speed_change_mps", DrawField{&m.speed_change_mps, -15, 15}},
          {"altitude_change_m", DrawField{&m.altitude_change_m, -5000, 5000}},
          {"home_distance_m", NumberField{&m.home_distance_m, 0, 300'000},
           "above 0, steer for a point this far from the start along the last bearing"},
          {"returns_to_start", &m.returns_to_start, "steer for the start instead"}};
}

ScenarioFields ramp_fields(RampLaw& law, double limit) {
  return {{"initial", DrawField{&law.initial, -limit, limit}},
          {"change", DrawField{&law.change, -limit, limit}},
          {"start_s", DrawField{&law.start_s, -kLongestS, kLongestS}},
          {"length_s", DrawField{&law.length_s, 0, kLongestS}}};
}

ScenarioFields weather_fields(WeatherLaws& w) {
  return {{"wind_mps", ramp_fields(w.wind_mps, 30), "the initial speed is the magnitude of its draw"},
          {"wind_bearing_deg", DrawField{&w.wind_bearing_deg, -360, 360}, "the way it blows"},
          {"wind_veer_deg", DrawField{&w.wind_veer_deg, -360, 360}, "during the wind's ramp"},
          {"temperature_offset_k", ramp_fields(w.temperature_offset_k, 50)},
          {"pressure_offset_pa", ramp_fields(w.pressure_offset_pa, 8000), "at sea level"},
          {"gust_mps", NumberField{&w.gust_mps, 0, 5}, "Dryden turbulence, sigma of each axis"}};
}

ScenarioFields sensor_fields(SensorGrades& s) {
  const std::vector<std::string_view> four{"better", "baseline", "worse", "worst"};
  const std::vector<std::string_view> no_worst{"better", "baseline", "worse"};
  const std::vector<std::string_view> no_better{"baseline", "worse", "worst"};
  return {{"gyro", choice(s.gyro, four)},
          {"accelerometer", choice(s.accelerometer, four)},
          {"magnetometer", choice(s.magnetometer, no_worst)},
          {"air_data", choice(s.air_data, no_worst)},
          {"barometer", choice(s.barometer, no_better, 1)},
          {"attitude_alignment", choice(s.attitude_alignment, four)},
          {"bias_alignment", choice(s.bias_alignment, no_better, 1)},
          {"aligned", &s.aligned, "false makes navigation align itself in flight"},
          {"gnss_offset_m", NumberField{&s.gnss_offset_m, 0, 100}, "sigma of the receiver's lasting error"}};
}

ScenarioFields camera_fields(CameraSettings& c) {
  return {{"width_px", IntegerField{&c.width_px, 128, 2048}},
          {"height_px", IntegerField{&c.height_px, 128, 2048}},
          {"focal_px", NumberField{&c.focal_px, 100, 10'000}},
          {"k1", NumberField{&c.k1, -0.5, 0.5}, "radial distortion, which navigation is told"},
          {"k2", NumberField{&c.k2, -0.5, 0.5}},
          {"yaw_deg", NumberField{&c.yaw_deg, -180, 180}, "90 puts the top of the image forward"},
          {"blur_px", NumberField{&c.blur_px, 0.5, 5}, "sigma"},
          {"noise_grey", NumberField{&c.noise_grey, 0, 50}, "sigma, of 255"},
          {"vignetting", NumberField{&c.vignetting, 0, 2}, "the corners lose a third of this share of their light"},
          {"exposure_drift", NumberField{&c.exposure_drift, 0, 1}, "sigma of the gain"},
          {"rate_hz", NumberField{&c.rate_hz, 0.1, 50}, "the time between frames is rounded to 10 ms"}};
}

ScenarioFields track_fields(TrackSettings& t) {
  return {{"noise_px", NumberField{&t.noise_px, 0, 5}, "sigma, which navigation is told"},
          {"slip_px", NumberField{&t.slip_px, 0, 10}, "sigma of what each track slips in 100 px, its own way"},
          {"outliers", NumberField{&t.outliers, 0, 1}, "the share of matches that are about 3 px out"},
          {"moving", NumberField{&t.moving, 0, 1}, "the share of points that move over the ground, all one way"},
          {"moving_mps", NumberField{&t.moving_mps, 0, 50}}};
}

ScenarioFields ground_fields(GroundSettings& g) {
  return {{"land", choice(g.land, {"mixed", "farmland", "forest", "desert", "wetland", "town"})},
          {"relief", NumberField{&g.relief, 0, 4}, "times this land's hills; 0 is flat"},
          {"rise_m", NumberField{&g.rise_m, -2000, 2000}, "along the first bearing"},
          {"rise_over_m", NumberField{&g.rise_over_m, 1000, 300'000}},
          {"orthophoto", PathField{&g.orthophoto}, "replaces the land, and moves the site to its middle"},
          {"dem", PathField{&g.dem}, "replaces the hills and the site's ground altitude"}};
}

ScenarioFields map_fields(MapSettings& m) {
  return {{"of_ground", &m.of_ground, "a degraded copy of the ground"},
          {"pixel_m", NumberField{&m.pixel_m, 3, 50}, "of that copy"},
          {"offset_m", NumberField{&m.offset_m, 2, 1000}, "by which it lies wrong"},
          {"file", PathField{&m.file}, "an orthophoto or a Godwit map, in its place"},
          {"trail_mb", NumberField{&m.trail_mb, 0, 4000}, "for the ground that tight remembers; 0 for none"}};
}

ScenarioFields cover_fields(CoverSettings& c, bool has_height) {
  ScenarioFields fields{{"cover", NumberField{&c.cover, 0, 1}, "the share of the ground that it hides"},
                        {"drift_mps", NumberField{&c.drift_mps, 0, 50}},
                        {"during", &c.during},
                        {"height_m", NumberField{&c.height_m, 0, 6000}, "over the mean ground"}};
  if (!has_height) fields.pop_back();
  return fields;
}

ScenarioFields fault_fields(Faults& f) {
  return {{"blank_frames", &f.blank_frames, "an even grey, with the camera's noise"},
          {"blank_grey", NumberField{&f.blank_grey, 0, 255}},
          {"missing_frames", &f.missing_frames},
          {"camera_lag_s", NumberField{&f.camera_lag_s, -1.5, 1.5}, "by which the frames' stamps are late"},
          {"camera_lag_declared", &f.camera_lag_declared},
          {"mount_error_deg", NumberField{&f.mount_error_deg, 0, 30}, "in what navigation is told of the camera"},
          {"mount_transposed", &f.mount_transposed},
          {"wild_gnss", &f.wild_gnss, "fixes scatter by wild_gnss_m and velocity_spike_mps"},
          {"wild_gnss_m", NumberField{&f.wild_gnss_m, 0, 10'000}},
          {"flickering_gnss", &f.flickering_gnss, "every other fix is lost, and the rest have a velocity spike"},
          {"velocity_spike_mps", NumberField{&f.velocity_spike_mps, 0, 100}},
          {"false_gnss", &f.false_gnss, "fixes step and slide away, even during the outage"},
          {"false_gnss_slide_mps", NumberField{&f.false_gnss_slide_mps, 0, 100}},
          {"false_gnss_step_m", NumberField{&f.false_gnss_step_m, 0, 10'000}},
          {"compass_turn_deg", NumberField{&f.compass_turn_deg, -180, 180}},
          {"compass_throttle_nt", NumberField{&f.compass_throttle_nt, 0, 100'000}, "at full throttle"},
          {"drawn", &f.drawn, "none, random or some kinds, of which each flight gets one or two"}};
}

ScenarioFields rig_fields(RigFlaws& r) {
  return {
      {"shutter", &r.shutter, "rows are read out over 15 to 30 ms, from the top or the bottom"},
      {"lens", &r.lens, "the calibration is off by 0.5 % of focal length, 3 px of centre, and 0.01 of k1 and k2"},
      {"mount", &r.mount, "the camera is 1.5 deg from its stated mount"},
      {"shake", &r.shake, "the camera trembles with the motor, and rocks on its dampers"},
      {"clock", &r.clock, "stamps are 20 to 80 ms late, drift by 40 ppm and jitter by 2 ms; 3 % of frames are lost"},
      {"airframe", &r.airframe, "a wheel is in view, and there is dirt on the lens"},
      {"light", &r.light, "cloud shadows cross the ground, and the camera sets its own exposure"},
      {"trees", &r.trees, "crowns 12 to 20 m high hide a third of the ground"},
      {"sensors", &r.sensors, "those of a hobby autopilot, with no vanes and no thermometer"},
      {"rough", &r.rough, "the gusts of low air, which also roll the aircraft"},
      {"data_sheets_only", &r.data_sheets_only, "navigation gets its defaults, and no true noise or alignment"}};
}

}  // namespace

ScenarioFields fields_of(Scenario& scenario) {
  return {{"name", &scenario.name},
          {"pilot", pilot_choice(scenario.pilot), "one that flies for all systems"},
          {"odometry", choice(scenario.odometry, kOdometryNames)},
          {"vision", choice(scenario.vision, {"frames", "tracks"})},
          {"airframe", choice(scenario.airframe, {"piston", "foam"}), "of 20 kg, or 1.5 kg"},
          {"time", time_fields(scenario.time)},
          {"site", site_fields(scenario.site)},
          {"mission", mission_fields(scenario.mission)},
          {"weather", weather_fields(scenario.weather)},
          {"sensors", sensor_fields(scenario.sensors)},
          {"camera", camera_fields(scenario.camera)},
          {"tracks", track_fields(scenario.tracks), "with --vision tracks, simulated points stand in for frames"},
          {"ground", ground_fields(scenario.ground)},
          {"map", map_fields(scenario.map), "what tight matches its frames against"},
          {"water", cover_fields(scenario.water, false), "lakes whose ripples slide"},
          {"cloud", cover_fields(scenario.cloud, true), "a flat layer that drifts"},
          {"faults", fault_fields(scenario.faults), "a span is never, always or {from_s: 200, to_s: 260}"},
          {"rig", rig_fields(scenario.rig), "--rig ordinary turns all of these on, and --rig ideal off"},
          {"config", ConfigField{&scenario.config}, "as --config, which replaces it"}};
}

}  // namespace godwit
