# How the armband steers. Sent on each change; transient local.

string SCHEME_CLASSIC="classic"
string SCHEME_DIRECT="direct"

std_msgs/Header header
string scheme
# The profile's postures that turn the tool and work the gripper in the direct scheme; or none.
string[] postures
bool assist
# The rest repeats the mapper's parameters, for whatever shows them.
# Which tilt, as in "-pitch", drives each of: the tool's X, Y and Z, its turn about those, and the gripper.
string[] tilts
float64 dead_zone_deg
float64 full_tilt_deg
string wrist_gesture
string finger_gesture
string speed_gesture
