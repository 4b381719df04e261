# What the depth camera has found, in the robot's base frame.
# It is published for each image that is processed, and also while no images arrive.

# The role of an object on a table, whether in view or remembered. The object keeps its name from message to message.
string ROLE_THING="thing"
# The role of an obstacle that the service look_round has found, and that has not been accepted yet.
string ROLE_PROPOSED="proposed"

std_msgs/Header header
# Why the camera's images cannot be trusted, in words. Empty while they can.
string problem
Thing[] things
bool looking_round
