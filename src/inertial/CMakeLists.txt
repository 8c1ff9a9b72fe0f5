godwit_module(inertial DEPENDS sensors)
