# A command for the synthetic forearm, which stands in for a person wearing the armband.
# The forearm relaxes when these messages stop arriving.

bool squeeze
# The forearm's roll, pitch and yaw from its resting posture, in radians.
geometry_msgs/Vector3 tilt
# The label of a gesture to start making, or empty.
# If squeeze is true and this is the label of a posture, the hand holds that posture instead of a fist.
string gesture
