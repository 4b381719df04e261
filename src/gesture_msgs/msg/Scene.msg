# The simulated arm's tool and the object it can pick up, in the base frame.

std_msgs/Header header
geometry_msgs/Pose tool
geometry_msgs/Point object
bool held
# Height of the object above where it rests, in metres.
float64 lift
