# A solid for the collision guard. On the topic add_obstacle, it is an obstacle to keep the arm clear of.
# On the topic held, it is the object that the gripper is holding.

# The frame is the robot's base frame, or empty. On the topic held it may also be teleop_tool, the tool's own frame.
std_msgs/Header header
string name
# One of plane, box, cylinder or sphere. A plane's normal and a cylinder's axis are the solid's own Z axis.
string shape
# The pose of the solid's centre.
geometry_msgs/Pose pose
# The solid's full extent along each of its own axes. For a cylinder or a sphere, x is the diameter.
geometry_msgs/Vector3 size
float64 margin 0.02
