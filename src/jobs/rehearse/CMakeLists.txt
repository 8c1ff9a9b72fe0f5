godwit_module(COLD DEPENDS jobs/live jobs/standin reports PRIVATE nlohmann_json::nlohmann_json)
godwit_embed(godwit_rehearse ${PROJECT_SOURCE_DIR}/packaging/autopilots/godwit.lua)
