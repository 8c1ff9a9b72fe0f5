godwit_module(sensors DEPENDS geometry earth)
