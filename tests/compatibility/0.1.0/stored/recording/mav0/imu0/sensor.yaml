sensor_type: imu
gyroscope_noise_density: 7.504915783575618e-05
gyroscope_random_walk: 2.4783675378319483e-06
accelerometer_noise_density: 0.000483
accelerometer_random_walk: 6.86e-05
