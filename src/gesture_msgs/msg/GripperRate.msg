# How fast the gripper should move.

std_msgs/Header header
# Full strokes a second; positive closes.
float64 rate
