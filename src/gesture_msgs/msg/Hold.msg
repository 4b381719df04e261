# What the hand is holding, for showing. Sent only while the clutch is engaged and someone listens.

std_msgs/Header header
# The forearm's roll (clockwise), pitch (down) and yaw (left) beyond its neutral, in radians.
geometry_msgs/Vector3 tilt
# From 0, where the clutch lets go, to 1.
float64 margin
