godwit_require(CLI11 libcli11-dev)
godwit_module(cli DEPENDS files)
if(GODWIT_ONBOARD_ONLY)
  set_property(TARGET godwit_cli PROPERTY SOURCES commands.cpp link_options.cpp live_command.cpp)
  target_compile_definitions(godwit_cli PRIVATE GODWIT_ONBOARD_ONLY)
endif()
# cli comes last, and may use every module before it.
foreach(other IN LISTS GODWIT_MODULES)
  target_link_libraries(godwit_cli PUBLIC godwit::${other})
endforeach()

add_executable(godwit main.cpp)
godwit_compile_options(godwit)
# Parsing flags takes no time, and CLI11 is slow to optimise.
target_compile_options(godwit PRIVATE -O0)
target_compile_definitions(godwit PRIVATE GODWIT_VERSION="${PROJECT_VERSION}")
target_link_libraries(godwit PRIVATE godwit::cli CLI11::CLI11)
godwit_build_in_batches(cli)
