godwit_module(NUMERIC DEPENDS core/sensors)
