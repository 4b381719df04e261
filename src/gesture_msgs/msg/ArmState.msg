# The state of the bridge, the node that applies the limits and commands the robot's driver.
# This message is also the bridge's heartbeat.

# The frame is the robot's base frame.
std_msgs/Header header
# Why the bridge has stopped the robot, as one of the stop reasons in docs/safety.md.
# Any value but the empty string disarms the mapper node.
string stop_reason
# Whether the robot is following commands.
bool in_control
bool going_home
# The limit that is now slowing the robot, if any. For the collision guard it reads "guard: PART near OBSTACLE".
# The topic arm_limit gives the same information in separate fields.
string limit
# The pose of the tool (the point between the fingers), computed from the latest joint state.
# Until a joint state arrives, stop_reason is set and this is the pose with every joint at zero.
geometry_msgs/Pose tool
# The gripper's position, from 0 for open to 1 for closed.
float64 gripper
