# Which goal assist (shared control) thinks the operator wants, and how it would lead the tool there.
# Positions are in the robot's base frame. It is published ten times a second while assist is on.

std_msgs/Header header
# Why assist is doing nothing, in words. Empty while the goals can be used.
string problem
geometry_msgs/Pose[] goals
# The probability that the operator wants each goal, in the order of goals.
# The sum is less than 1; the remainder is the probability that they want none of these goals.
float64[] beliefs
# The path along which assist would lead the tool to the likeliest goal. Empty while no goal is likely.
geometry_msgs/Point[] path
