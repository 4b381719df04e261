# A solid in the simulator's scene or in the depth camera's view, or the place where objects are to be put.

string ROLE_FIXTURE="fixture"
string ROLE_OBJECT="object"
string ROLE_GOAL="goal"

string name
string role
# One of plane, box, cylinder or sphere. A plane's normal and a cylinder's axis are the solid's own Z axis.
string shape
# The pose of the solid's centre.
geometry_msgs/Pose pose
# The solid's full extent along each of its own axes.
geometry_msgs/Vector3 size
bool held
