<?xml version="1.0"?>
<package format="3">
  <name>operator_console</name>
  <version>0.1.0</version>
  <description>The web console, guided training, rviz markers and the trial recorder.</description>
  <maintainer email="maintainers@myoteleop.invalid">myoteleop maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>arm_control</exec_depend>
  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>command_mapper</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>emg_acquisition</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>gesture_msgs</exec_depend>
  <exec_depend>gesture_recognizer</exec_depend>
  <exec_depend>offline_evaluation</exec_depend>
  <exec_depend>python3-aiohttp</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>teleop_common</exec_depend>
  <exec_depend>teleop_simulation</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
