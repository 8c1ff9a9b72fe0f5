godwit_module(NUMERIC DEPENDS core/estimator)
