<?xml version="1.0"?>
<package format="3">
  <name>tf_transformations</name>
  <version>0.1.0</version>
  <description>Stand-in: quaternion functions.</description>
  <maintainer email="maintainers@myoteleop.invalid">myoteleop maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-transforms3d</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
