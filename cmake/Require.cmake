# Lookups that name the Debian package to install when they fail.

function(godwit_missing what debian_package)
  message(FATAL_ERROR "${what} was not found. On Debian or Ubuntu, install ${debian_package}, or run 'make build'.")
endfunction()

# So that other folders can link what this one has found.
function(godwit_share_found_targets)
  get_directory_property(found IMPORTED_TARGETS)
  set_property(TARGET ${found} PROPERTY IMPORTED_GLOBAL TRUE)
endfunction()

# godwit_require(<package> <debian package> [find_package arguments...])
macro(godwit_require package debian_package)
  find_package(${package} ${ARGN} QUIET)
  if(NOT ${package}_FOUND)
    godwit_missing(${package} "${debian_package}")
  endif()
  godwit_share_found_targets()
endmacro()

# For libraries whose Debian package has no CMake configuration. Defines the target godwit_dep::<library>.
# Further arguments are other names that its file may have.
function(godwit_require_library library header debian_package)
  if(TARGET godwit_dep::${library})
    return()
  endif()
  find_path(${library}_INCLUDE_DIR ${header} PATH_SUFFIXES opencv4)
  find_library(${library}_LIBRARY NAMES ${library} ${ARGN})
  if(NOT ${library}_INCLUDE_DIR OR NOT ${library}_LIBRARY)
    godwit_missing(${library} ${debian_package})
  endif()
  add_library(godwit_dep::${library} UNKNOWN IMPORTED GLOBAL)
  set_target_properties(godwit_dep::${library} PROPERTIES IMPORTED_LOCATION ${${library}_LIBRARY}
                                                          INTERFACE_INCLUDE_DIRECTORIES ${${library}_INCLUDE_DIR})
endfunction()
