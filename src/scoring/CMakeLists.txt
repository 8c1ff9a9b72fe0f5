godwit_module(DEPENDS logs simulation)
