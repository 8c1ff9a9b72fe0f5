godwit_module(COLD DEPENDS jobs/live)
