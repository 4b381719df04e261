<?xml version="1.0"?>
<package format="3">
  <name>myoteleop</name>
  <version>0.1.0</version>
  <description>The library, and the commands that need no graph.</description>
  <maintainer email="maintainers@myoteleop.invalid">myoteleop maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>arm_control</exec_depend>
  <exec_depend>command_mapper</exec_depend>
  <exec_depend>emg_acquisition</exec_depend>
  <exec_depend>gesture_recognizer</exec_depend>
  <exec_depend>offline_evaluation</exec_depend>
  <exec_depend>operator_console</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>scene_perception</exec_depend>
  <exec_depend>teleop_common</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
