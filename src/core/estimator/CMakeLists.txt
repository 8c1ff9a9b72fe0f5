godwit_module(DEPENDS core/sensors)
