cmake_minimum_required(VERSION 3.16)
project(gesture_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
find_package(geometry_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/ArmLimit.msg
  msg/ArmState.msg
  msg/Assistance.msg
  msg/Call.msg
  msg/Correction.msg
  msg/DriveState.msg
  msg/Emg.msg
  msg/ForearmIntent.msg
  msg/Gesture.msg
  msg/GripperRate.msg
  msg/Hold.msg
  msg/Jog.msg
  msg/Menu.msg
  msg/Obstacle.msg
  msg/Scene.msg
  msg/Seen.msg
  msg/SentMotion.msg
  msg/Steering.msg
  msg/TeleopState.msg
  msg/Thing.msg
  msg/TrialMark.msg
  msg/World.msg
  srv/ClassifyGesture.srv
  srv/Named.srv
  DEPENDENCIES std_msgs geometry_msgs
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
