# Sets godwit_mavlink_headers to the MAVLink project's generated C library, which is MIT. No distribution packages it,
# so pip fetches its generator into the build folder.

set(GODWIT_MAVLINK_DIR "" CACHE PATH "A MAVLink 2 C library that holds common/mavlink.h, in place of generating one")
if(GODWIT_MAVLINK_DIR)
  if(NOT EXISTS ${GODWIT_MAVLINK_DIR}/common/mavlink_msg_global_position_sensor.h)
    message(FATAL_ERROR "${GODWIT_MAVLINK_DIR} is no MAVLink 2 C library, or is too old for GLOBAL_POSITION_SENSOR.")
  endif()
  set(godwit_mavlink_headers ${GODWIT_MAVLINK_DIR})
  return()
endif()

file(STRINGS ${PROJECT_SOURCE_DIR}/packages/python.txt generator REGEX "^pymavlink==")
string(REPLACE "==" "-" folder ${PROJECT_BINARY_DIR}/${generator}-development)
set(godwit_mavlink_headers ${folder}/include)
if(EXISTS ${godwit_mavlink_headers})
  return()
endif()

godwit_require(Python3 python3-pip COMPONENTS Interpreter)
message(STATUS "Generating the MAVLink headers with ${generator}")
file(REMOVE_RECURSE ${folder})
execute_process(COMMAND ${Python3_EXECUTABLE} -m pip install --no-deps --no-compile --target ${folder}/generator
                        ${generator} RESULT_VARIABLE failed OUTPUT_VARIABLE log ERROR_VARIABLE log)
if(failed)
  message(FATAL_ERROR "${log}\npip could not fetch ${generator}. On Debian or Ubuntu, install python3-pip. With no "
                      "network, set GODWIT_MAVLINK_DIR, or GODWIT_LIBRARY_ONLY to do without the program.")
endif()
execute_process(
  COMMAND ${Python3_EXECUTABLE} -B -c "from pymavlink.generator.mavgen import Opts, mavgen
dialect = 'pymavlink/dialects/v20/development.xml'
raise SystemExit(not mavgen(Opts('../partial', '2.0', 'C', validate=False), [dialect]))"
  WORKING_DIRECTORY ${folder}/generator OUTPUT_QUIET COMMAND_ERROR_IS_FATAL ANY)
file(RENAME ${folder}/partial ${godwit_mavlink_headers})
file(REMOVE_RECURSE ${folder}/generator)
