# The jog buttons now held. Send at 20 Hz or more while any is, and zeros on release.

std_msgs/Header header
# Each from -1 to 1, along or about the base's axes. In finger mode, positive x closes.
geometry_msgs/Vector3 direction
