godwit_module(DEPENDS logs maps/rasters)
