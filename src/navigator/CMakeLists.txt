godwit_module(NUMERIC DEPENDS paper tight)
