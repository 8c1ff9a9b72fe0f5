godwit_module(DEPENDS paper tight)
