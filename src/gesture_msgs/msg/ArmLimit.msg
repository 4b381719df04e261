# The limit that is slowing the robot the most.
# It is published on each change, with transient local durability.

string KIND_SPEED=speed
string KIND_WORKSPACE=workspace
string KIND_JOINT_SPEED=joint_speed
string KIND_JOINT_LIMIT=joint_limit
string KIND_SINGULARITY=singularity
string KIND_GUARD=guard

std_msgs/Header header
# One of the KIND constants, or empty while no limit is slowing the robot.
string kind
# The joint that is limited. For KIND_GUARD (the collision guard), the part of the arm that is too close to something.
string part
# For KIND_GUARD, the obstacle or the other part of the arm that it is close to.
# For KIND_WORKSPACE, the side of the workspace, such as z_min.
string near
