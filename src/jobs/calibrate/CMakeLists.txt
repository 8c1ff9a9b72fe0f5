godwit_module(DEPENDS scoring logs navigator)
