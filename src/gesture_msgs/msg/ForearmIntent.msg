# What the synthetic forearm should do. It relaxes when these stop coming.

bool squeeze
# Roll, pitch and yaw from its resting posture, in radians.
geometry_msgs/Vector3 tilt
# A gesture to start making, or empty.
string gesture
