# What the synthetic forearm should do. It relaxes when these stop coming.

bool squeeze
# Roll, pitch and yaw from its resting posture, in radians.
geometry_msgs/Vector3 tilt
# A gesture to start making, or empty. With squeeze, a posture's label holds that in place of the fist.
string gesture
