# The limit that is holding the robot back the most. It is sent when it changes, and is kept for late subscribers.

string KIND_SPEED=speed
string KIND_WORKSPACE=workspace
string KIND_JOINT_SPEED=joint_speed
string KIND_JOINT_LIMIT=joint_limit
string KIND_SINGULARITY=singularity
string KIND_GUARD=guard

std_msgs/Header header
# Empty while no limit binds.
string kind
# The joint, or for the guard the part of the arm.
string part
# For the guard, the obstacle or the other part. For the workspace, its side, such as z_min.
string near
