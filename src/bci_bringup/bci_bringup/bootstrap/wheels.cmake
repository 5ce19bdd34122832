# The ROS wheels name include folders of the machine that built them, which CMake refuses to miss. The
# generator finds Python's and NumPy's headers by itself, and an installed environment may be read-only,
# so they are dropped here and not in the wheels' files.
function(drop_foreign_includes)
  get_directory_property(targets IMPORTED_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_generator_py$")
  foreach(target IN LISTS targets)
    set_property(TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES "")
  endforeach()
endfunction()

cmake_language(DEFER CALL drop_foreign_includes)
