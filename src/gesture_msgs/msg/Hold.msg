# The forearm's tilt and the firmness of the clutch, for display. The clutch, usually a fist, lets the robot move.
# It is published only while the clutch is engaged and the topic has a subscriber.

std_msgs/Header header
# The forearm's roll (positive clockwise), pitch (positive down) and yaw (positive left), in radians.
# They are measured from the neutral orientation, in which the forearm commands no motion.
geometry_msgs/Vector3 tilt
# How firmly the clutch is engaged, from 0 (about to release) to 1.
float64 margin
