# Who drives, with which profile, and how far a routine has got. Sent on each change; transient local.

string SOURCE_ARMBAND="armband"
string SOURCE_JOG="jog"

string PHASE_NONE=""
string PHASE_TEACHING="teaching"
string PHASE_WAITING="waiting"
string PHASE_MOVING="moving"

std_msgs/Header header
string source
# The profile's file and its gestures; empty before one is loaded.
string profile
string[] gestures
string routine
string phase
# The gesture of each step, taught so far or to be run.
string[] steps
# How many of them are done.
uint32 step
