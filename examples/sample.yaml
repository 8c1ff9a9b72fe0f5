# The flight that `make demo` records for a first replay: short, and with GNSS until its last second.
base: turns
name: sample
time: {start_s: 0, gnss_loss_s: 99, end_s: 100}
mission: {height_m: 600, turns: 3, bank_deg: 20, first_turn_s: 8, leg_s: 10}
weather:
  wind_mps: {initial: 4, change: 4, start_s: 50, length_s: 60}
camera: {width_px: 320, height_px: 240, focal_px: 350}
