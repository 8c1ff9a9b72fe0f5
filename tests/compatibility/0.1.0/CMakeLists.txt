cmake_minimum_required(VERSION 3.25)
project(user LANGUAGES CXX)

find_package(godwit 0.1 REQUIRED COMPONENTS maps)

add_executable(user user.cpp)
target_link_libraries(user PRIVATE godwit::navigation godwit::maps)
