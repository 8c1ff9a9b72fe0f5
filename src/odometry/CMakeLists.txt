godwit_module(NUMERIC DEPENDS image inertial)
