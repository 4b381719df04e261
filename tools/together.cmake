# Given to every CMake project that ./run builds against the ROS wheels.
# A generated C++ file spends its compile time on the same headers as its neighbours, so they are read once.
function(compile_type_support_together)
  get_directory_property(targets BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    if(target MATCHES "^${PROJECT_NAME}__rosidl_typesupport_fastrtps_c(pp)?$")
      set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    elseif(target MATCHES "^gesture_msgs__rosidl_typesupport_(introspection_)?cpp$")
      # These cannot compile as one file: their private names collide. The stand-ins have too few to gain.
      target_precompile_headers(${target} PRIVATE <algorithm> <array> <memory> <string> <vector>)
    endif()
  endforeach()
endfunction()

cmake_language(DEFER CALL compile_type_support_together)
