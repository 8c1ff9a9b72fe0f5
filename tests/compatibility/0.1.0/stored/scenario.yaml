# A Godwit scenario. A setting left out is that of `recovery`, or of the built-in that a `base:` line names.
# A value drawn for each flight is one of:
#   a number
#   {from: A, to: B}       uniform, in steps of one
#   {mean: M, sigma: S}    normal, redrawn until within any min, max and min_magnitude
version: 1
name: "pinned"
pilot: usual  # usual, ins, vns, ia-vns, vins, tight
time:
  start_s: -2
  gnss_loss_s: 3  # the fix at this time is still used
  gnss_return_s: .inf  # .inf is never
  end_s: 6
site:
  lat_deg: 34.720636
  lon_deg: -89.015462
  ground_alt_m: 133
  year: 2020  # for the magnetic field
mission:
  bearing_deg: {from: -179, to: 180}  # of the ground track
  airspeed_mps: {mean: 29, sigma: 1.5, min: 24, max: 34}
  pressure_altitude_m: {mean: 2700, sigma: 200}
  height_m: 150  # over the mean ground; above 0 it replaces the altitude
  start_bank_deg: 0
  turns: 8
  bank_deg: 10
  first_turn_s: 0.5
  new_bearing_deg: {from: -179, to: 180}  # 10 deg or more from the last
  leg_s: {from: 10, to: 50}  # between turns
  changes_speed_and_altitude: false  # once each, after the turns
  wait_s: {mean: 500, sigma: 100, min: 150}  # before each of the two
  speed_change_mps: {mean: 0, sigma: 1.5, min_magnitude: 0.5}
  altitude_change_m: {mean: 0, sigma: 300, min_magnitude: 100}
  home_distance_m: 0  # above 0, steer for a point this far from the start along the last bearing
weather:
  wind_mps:  # the initial speed is the magnitude of its draw
    initial: {mean: 0, sigma: 7}
    change: 0
    start_s: {mean: 400, sigma: 600, min: 50}
    length_s: {mean: 1200, sigma: 600, min: 300}
  wind_bearing_deg: {from: -179, to: 180}  # the way it blows
  wind_veer_deg: 0  # during the wind's ramp
  temperature_offset_k:
    initial: {mean: 0, sigma: 10}
    change: 0
    start_s: {mean: 400, sigma: 600, min: 50}
    length_s: {mean: 1200, sigma: 600, min: 600}
  pressure_offset_pa:  # at sea level
    initial: {mean: 0, sigma: 1500}
    change: 0
    start_s: {mean: 400, sigma: 600, min: 50}
    length_s: {mean: 1200, sigma: 600, min: 600}
  gust_mps: 0.32  # Dryden turbulence, sigma of each axis
sensors:
  gyro: baseline  # better, baseline, worse, worst
  accelerometer: baseline  # better, baseline, worse, worst
  magnetometer: baseline  # better, baseline, worse
  air_data: baseline  # better, baseline, worse
  barometer: baseline  # baseline, worse, worst
  attitude_alignment: baseline  # better, baseline, worse, worst
  bias_alignment: baseline  # baseline, worse, worst
  aligned: true  # false makes navigation align itself in flight
camera:
  width_px: 192
  height_px: 144
  focal_px: 170
  k1: -0.05  # radial distortion, which navigation is told
  k2: 0
  yaw_deg: 90  # 90 puts the top of the image forward
  blur_px: 0.65  # sigma
  noise_grey: 0.5  # sigma, of 255
  vignetting: 0.5  # the corners lose a third of this share of their light
  exposure_drift: 0.1  # sigma of the gain
ground:
  land: town  # mixed, farmland, forest, desert, wetland, town
  relief: 0  # times this land's hills; 0 is flat
  rise_m: 0  # along the first bearing
  rise_over_m: 17000
  orthophoto: ""  # replaces the land, and moves the site to its middle
  dem: ""  # replaces the hills and the site's ground altitude
map:  # what tight matches its frames against
  of_ground: false  # a degraded copy of the ground
  pixel_m: 5  # of that copy
  offset_m: 4  # by which it lies wrong
  file: ""  # an orthophoto or a Godwit map, in its place
water:  # lakes whose ripples slide
  cover: 0  # the share of the ground that it hides
  drift_mps: 2
  during: always
cloud:  # a flat layer that drifts
  cover: 0  # the share of the ground that it hides
  drift_mps: 8
  during: always
  height_m: 1200  # over the mean ground
faults:  # a span is never, always or {from_s: 200, to_s: 260}
  blank_frames: never  # an even grey, with the camera's noise
  blank_grey: 0
  missing_frames: {from_s: -2, to_s: 2}
  camera_lag_s: 0  # by which the frames' stamps are late
  camera_lag_declared: false
  mount_error_deg: 0  # in what navigation is told of the camera
  mount_transposed: false
  wild_gnss: never  # fixes scatter by wild_gnss_m and velocity_spike_mps
  wild_gnss_m: 300
  flickering_gnss: never  # every other fix is lost, and the rest have a velocity spike
  velocity_spike_mps: 10
  false_gnss: never  # fixes step and slide away, even during the outage
  false_gnss_slide_mps: 0
  false_gnss_step_m: 0
  compass_turn_deg: 0
  compass_throttle_nt: 0  # at full throttle
