# How the armband's signals are mapped to the robot's motion.
# It is published on each change, with transient local durability.

string SCHEME_CLASSIC="classic"
string SCHEME_DIRECT="direct"

std_msgs/Header header
string scheme
# The hand postures in the profile that, in the direct scheme, turn the tool and work the gripper.
# Empty if there are none.
string[] postures
bool assist
# The remaining fields repeat the mapper node's parameters, for displays.
# The forearm tilt, such as "-pitch", that drives each of seven axes, in this order: the tool's motion along X, Y
# and Z, its rotation about X, Y and Z, and the gripper.
string[] tilts
float64 dead_zone_deg
float64 full_tilt_deg
string wrist_gesture
string finger_gesture
string speed_gesture
