# The flight of `make demo`, which flies it on the ordinary rig and replays it in four ways.
base: turns
name: demo
time: {start_s: 0, gnss_loss_s: 100, end_s: 400}
mission: {height_m: 600, first_turn_s: 20, leg_s: 40}
camera: {width_px: 512, height_px: 384, focal_px: 400, rate_hz: 4}
sensors: {gnss_offset_m: 2}  # a present-day receiver, where the paper's is 8 m off
