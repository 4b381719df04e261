# What shared control believes and would do, in the base frame. Sent ten times a second while assist is on.

std_msgs/Header header
# Why it is doing nothing, in words; empty while the goals can be used.
string problem
geometry_msgs/Pose[] goals
# For each goal. They sum to less than 1: the rest is for none of them.
float64[] beliefs
# From the tool to the likeliest goal, as it would be led there; empty while none is likely.
geometry_msgs/Point[] path
