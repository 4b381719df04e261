# What the depth camera has found, in the base frame. Sent for each image that is looked at, and also while none comes.

# A thing on a table, in view or remembered. It keeps its name.
string ROLE_THING="thing"
# An obstacle that looking round has found, and that has not been accepted yet.
string ROLE_PROPOSED="proposed"

std_msgs/Header header
# Why the camera is not believed, in words; empty while it is.
string problem
Thing[] things
bool looking_round
