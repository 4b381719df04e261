# All that is in the simulator's scene, in the base frame, and how its task stands.

std_msgs/Header header
string name
# What to do, in a sentence.
string task
Thing[] things
bool success
# Since the start: objects that fell, and times that the arm struck a fixture, an obstacle or itself.
uint32 drops
uint32 collisions
