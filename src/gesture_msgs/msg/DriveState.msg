# Which input drives the robot, which profile is loaded, and how far a routine has got.
# A routine is a series of taught paths (steps), each of which is started by a gesture.
# It is published on each change, with transient local durability.

string SOURCE_ARMBAND="armband"
string SOURCE_JOG="jog"

string PHASE_NONE=""
string PHASE_TEACHING="teaching"
string PHASE_WAITING="waiting"
string PHASE_MOVING="moving"

std_msgs/Header header
string source
# The path of the profile (a person's trained model), and the gestures that it knows.
# Both are empty until a profile is loaded.
string profile
string[] gestures
string routine
string phase
# The gesture that starts each step. While a routine is being taught, these are the steps taught so far.
string[] steps
# How many of the steps are done.
uint32 step
