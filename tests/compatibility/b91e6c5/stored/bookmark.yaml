version: 1
stamp_s: 130.000
lat_deg: 48.00000005
lon_deg: 11.01004934
alt_m: 800.00
radius95_m: 10.39
velocity_n_mps: [0.00, 25.00, -0.00]
wind_n_mps: [0.03, -0.00, 0.00]
is_gnss_false: false
host_boot: "77e5716b-31f3-48da-8542-2ed58d5e326f"
boot_on_host_s: 2901.1
unix_boot_s: 1780401600
