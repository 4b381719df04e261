# What the robot's bridge is doing, and why. Also its heartbeat.

# The frame is the robot's base.
std_msgs/Header header
# A name from docs/safety.md. Anything but empty disarms the mapper.
string stop_reason
# Whether the robot is following commands.
bool in_control
bool going_home
# The limit now slowing the robot, if any. The guard's is "guard: PART near OBSTACLE". The topic arm_limit has it as data.
string limit
# From the last joint state. Before the first, stop_reason is set and this is the pose with every joint at zero.
geometry_msgs/Pose tool
# 0 open, 1 closed.
float64 gripper
