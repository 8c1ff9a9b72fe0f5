godwit_module(DEPENDS jobs/live)
