godwit_module(COLD DEPENDS reports)
