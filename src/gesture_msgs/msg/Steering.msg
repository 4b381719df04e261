# How the armband steers. Sent on each change; transient local.

string SCHEME_CLASSIC="classic"
string SCHEME_DIRECT="direct"

std_msgs/Header header
string scheme
# The profile's postures that turn the tool and work the gripper in the direct scheme; or none.
string[] postures
bool assist
