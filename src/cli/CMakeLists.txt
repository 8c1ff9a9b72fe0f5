godwit_require(CLI11 libcli11-dev)
set(jobs ${GODWIT_MODULES})
list(FILTER jobs INCLUDE REGEX ^jobs/)
godwit_module(DEPENDS maps/tiles mavlink ${jobs})
if(GODWIT_ONBOARD_ONLY)
  set_property(TARGET godwit_cli PROPERTY SOURCES commands.cpp link_options.cpp values.cpp commands/live_command.cpp
                                                  commands/check_command.cpp)
  target_compile_definitions(godwit_cli PRIVATE GODWIT_ONBOARD_ONLY)
endif()

add_executable(godwit main.cpp)
godwit_compile_options(godwit)
# Parsing flags takes no time, and CLI11 is slow to optimise.
target_compile_options(godwit PRIVATE -O0)
target_compile_definitions(godwit PRIVATE GODWIT_VERSION="${PROJECT_VERSION}")
target_link_libraries(godwit PRIVATE godwit::cli CLI11::CLI11)
