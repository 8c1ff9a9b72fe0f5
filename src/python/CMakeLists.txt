if(NOT SKBUILD AND NOT DEFINED Python_ROOT_DIR)
  set(Python_ROOT_DIR /usr) # where the tests' environment comes from
endif()
godwit_require(Python python3-dev 3.10 COMPONENTS Interpreter Development.Module)
godwit_require(pybind11 pybind11-dev CONFIG)

pybind11_add_module(godwit_python NO_EXTRAS core.cpp)
godwit_compile_options(godwit_python)
target_compile_options(godwit_python PRIVATE -O1) # it only passes calls on
target_link_libraries(godwit_python PRIVATE godwit::logs godwit::maps)

# The package can be imported from python/ in the build folder.
set(package ${PROJECT_BINARY_DIR}/python/godwit)
set_target_properties(godwit_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(CREATE_LINK ${CMAKE_RUNTIME_OUTPUT_DIRECTORY} ${package}/bin SYMBOLIC)
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/godwit godwit/*.py* godwit/py.typed)
foreach(file IN LISTS files)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/godwit/${file} ${package}/${file} SYMBOLIC)
endforeach()

if(SKBUILD)
  install(TARGETS godwit_python DESTINATION godwit)
  install(TARGETS godwit DESTINATION godwit/bin)
endif()
