godwit_require(CLI11 libcli11-dev)
set(jobs ${GODWIT_MODULES})
list(FILTER jobs INCLUDE REGEX ^jobs/)
godwit_module(COLD DEPENDS maps/tiles mavlink ${jobs})
if(GODWIT_ONBOARD_ONLY)
  set_property(TARGET godwit_cli PROPERTY SOURCES commands.cpp link_options.cpp values.cpp commands/live_command.cpp
                                                  commands/check_command.cpp commands/help_commands.cpp
                                                  shell_files.cpp suggestions.cpp)
  target_compile_definitions(godwit_cli PRIVATE GODWIT_ONBOARD_ONLY)
endif()

add_executable(godwit main.cpp)
godwit_compile_options(godwit)
# Parsing flags takes no time, and CLI11 is slow to optimise.
target_compile_options(godwit PRIVATE -O0)
target_compile_definitions(godwit PRIVATE GODWIT_VERSION="${PROJECT_VERSION}")
target_link_libraries(godwit PRIVATE godwit::cli CLI11::CLI11)

# The program writes its own man page and completions, so a cross-build has none.
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(TARGET godwit POST_BUILD COMMAND godwit help --man > godwit.1 COMMAND godwit completion bash > godwit.bash
                     COMMAND godwit completion zsh > _godwit COMMAND godwit completion fish > godwit.fish
                     BYPRODUCTS godwit.1 godwit.bash _godwit godwit.fish)
endif()
