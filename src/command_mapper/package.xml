<?xml version="1.0"?>
<package format="3">
  <name>command_mapper</name>
  <version>0.1.0</version>
  <description>Clutch, modes and velocity, for any robot.</description>
  <maintainer email="maintainers@myoteleop.invalid">myoteleop maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>emg_acquisition</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>gesture_msgs</exec_depend>
  <exec_depend>gesture_recognizer</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>teleop_common</exec_depend>
  <exec_depend>tf_transformations</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
