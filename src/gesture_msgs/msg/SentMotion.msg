# What the bridge told the arm to do, after assist, the limits and the guard. It is a record: no driver listens to it.
# It is sent at each step while the arm or the gripper is told to move, and once more when they are told to stand.

std_msgs/Header header
# The tool's velocity, in the base frame.
geometry_msgs/Twist twist
# The joints' rates that give this twist, from the base outwards, in rad/s. Empty while the arm is told to stand.
float64[] joint_rates
# Where the fingers were last told to go, from 0 for open to 1 for closed. NaN until they are first told.
float64 gripper_goal
