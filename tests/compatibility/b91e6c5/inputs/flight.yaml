base: turns
name: pinned
time: {start_s: 0, gnss_loss_s: 44, end_s: 45}
site: {lat_deg: 48, lon_deg: 11}
mission: {height_m: 500, turns: 3, bank_deg: 20, first_turn_s: 4, leg_s: 5}
camera: {width_px: 256, height_px: 192, focal_px: 230}
ground: {land: town}
