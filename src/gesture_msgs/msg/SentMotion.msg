# The motion that the bridge commanded, after shared control, the limits and the collision guard were applied.
# It is only a record: no driver subscribes to it.
# It is published at each control step while the arm or the gripper is told to move, and once more when they are told
# to stand still.

std_msgs/Header header
# The tool's velocity, in the robot's base frame.
geometry_msgs/Twist twist
# The joint velocities that give this twist, from the base outwards, in rad/s.
# Empty while the arm is told to stand still.
float64[] joint_rates
# The gripper's last commanded position, from 0 for open to 1 for closed. NaN until the first command.
float64 gripper_goal
