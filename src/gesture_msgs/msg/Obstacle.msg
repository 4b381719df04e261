# A solid for the guard: one to keep the arm clear of, on add_obstacle, or the one that the gripper holds, on held.

# The frame is the robot's base, or empty. On held it may also be teleop_tool, the tool's own frame.
std_msgs/Header header
string name
# plane, box, cylinder or sphere. A plane faces along its own Z, and a cylinder's axis is that.
string shape
# Of its centre.
geometry_msgs/Pose pose
# Its whole extent along its own axes. A cylinder's or a sphere's diameter is x.
geometry_msgs/Vector3 size
float64 margin 0.02
