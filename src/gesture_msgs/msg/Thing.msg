# A solid in the simulator's scene, or the place where objects are to go.

string ROLE_FIXTURE="fixture"
string ROLE_OBJECT="object"
string ROLE_GOAL="goal"

string name
string role
# plane, box, cylinder or sphere. A plane faces along its own Z, and a cylinder's axis is that.
string shape
# Of its centre.
geometry_msgs/Pose pose
# Its whole extent along its own axes.
geometry_msgs/Vector3 size
bool held
