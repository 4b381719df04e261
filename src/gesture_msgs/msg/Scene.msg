# The simulated arm's tool and the object that it can pick up, in the robot's base frame.

std_msgs/Header header
geometry_msgs/Pose tool
geometry_msgs/Point object
bool held
# The height of the object above its resting place, in metres.
float64 lift
