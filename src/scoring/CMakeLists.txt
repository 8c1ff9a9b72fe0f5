godwit_module(COLD DEPENDS logs simulation)
