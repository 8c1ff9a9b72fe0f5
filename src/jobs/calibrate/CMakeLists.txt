godwit_module(COLD DEPENDS scoring logs navigator)
