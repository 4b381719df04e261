<?xml version="1.0"?>
<package format="3">
  <name>kinova_arm</name>
  <version>0.1.0</version>
  <description>Kinova's arms, its twist driver, and its controllers and faults.</description>
  <maintainer email="maintainers@myoteleop.invalid">myoteleop maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>arm_control</exec_depend>
  <exec_depend>example_interfaces</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>teleop_common</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
