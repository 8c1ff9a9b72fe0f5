godwit_module(COLD DEPENDS logs maps/rasters)
