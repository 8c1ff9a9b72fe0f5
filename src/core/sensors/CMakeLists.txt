godwit_module(NUMERIC DEPENDS core/geometry core/earth)
