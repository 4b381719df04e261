# Given to every CMake project that ./run builds against the ROS wheels.
# Each message's Fast DDS file spends its compile time on the same headers, so a library's files compile
# as one. The other generated libraries cannot: their files' private names and templates collide.
function(compile_type_support_together)
  get_directory_property(targets BUILDSYSTEM_TARGETS)
  list(FILTER targets INCLUDE REGEX "^${PROJECT_NAME}__rosidl_typesupport_fastrtps_c(pp)?$")
  set_property(TARGET ${targets} PROPERTY UNITY_BUILD ON)
  set_property(TARGET ${targets} PROPERTY UNITY_BUILD_BATCH_SIZE 0)
endfunction()

cmake_language(DEFER CALL compile_type_support_together)
