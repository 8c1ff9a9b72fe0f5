cmake_minimum_required(VERSION 3.22)
project(outage LANGUAGES CXX)

find_package(godwit 0.1 REQUIRED)
add_executable(outage main.cpp)
target_link_libraries(outage PRIVATE godwit::navigation)
