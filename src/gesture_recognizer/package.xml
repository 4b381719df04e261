<?xml version="1.0"?>
<package format="3">
  <name>gesture_recognizer</name>
  <version>0.1.0</version>
  <description>Segmenting, classifying, and the operator's profile.</description>
  <maintainer email="maintainers@myoteleop.invalid">myoteleop maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>emg_acquisition</exec_depend>
  <exec_depend>gesture_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-sklearn</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>teleop_common</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
