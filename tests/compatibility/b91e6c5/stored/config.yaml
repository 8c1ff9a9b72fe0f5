# Each comment gives the sigma that was found. The settings after them allow for change between flights.
version: 1
imu:
  gyro_noise_density: 7.5e-05
  accel_noise_density: 0.000483
mag:
  bias_b_nt: [-339, 31, -41]  # sigma [668, 664, 667]
  bias_sigma_nt: 1427
  soft_iron: [1.0025, 0.0021, 0.0019, 0.0020, 1.0060, 0.0009, 0.0001, 0.0017, 1.0061]  # sigma 0.0108
  soft_iron_sigma: 0.0200
airspeed:
  scale: 0.9912  # sigma 0.0348
  scale_sigma: 0.0723
gnss:
  delay_s: 0.0068  # sigma 0.0087
  delay_sigma_s: 0.0265
