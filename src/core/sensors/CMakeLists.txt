godwit_module(DEPENDS core/geometry core/earth)
