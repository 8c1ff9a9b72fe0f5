set_target_properties(${test_target} PROPERTIES UNITY_BUILD ON)
