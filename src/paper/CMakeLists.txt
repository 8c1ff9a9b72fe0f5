godwit_module(NUMERIC DEPENDS odometry)
