# How fast the gripper should move.

std_msgs/Header header
# In full strokes (from open to closed) per second. A positive rate closes the gripper.
float64 rate
