# Everything in the simulator's scene, in the robot's base frame, and the progress of the scene's task.

std_msgs/Header header
string name
# What the operator is asked to do, in one sentence.
string task
Thing[] things
bool success
# Counted since the start: how many objects fell, and how often the arm struck a fixture, an obstacle or itself.
uint32 drops
uint32 collisions
