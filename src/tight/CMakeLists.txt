godwit_module(NUMERIC DEPENDS odometry matching)
