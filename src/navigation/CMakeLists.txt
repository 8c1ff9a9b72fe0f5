godwit_module(navigation DEPENDS sensors inertial vision)
