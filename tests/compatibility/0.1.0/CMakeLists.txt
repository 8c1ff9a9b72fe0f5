cmake_minimum_required(VERSION 3.25)
project(user LANGUAGES CXX)

find_package(godwit 0.1 REQUIRED COMPONENTS maps)
foreach(name geometry earth sensors inertial vision navigation files maps)
  if(NOT TARGET godwit::${name})
    message(FATAL_ERROR "The release had godwit::${name}.")
  endif()
endforeach()

add_executable(user user.cpp)
target_link_libraries(user PRIVATE godwit::navigation godwit::maps)
