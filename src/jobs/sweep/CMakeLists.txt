godwit_module(DEPENDS reports)
