# The state of the mapper, the node that turns the clutch, the forearm's tilts and the gestures into a velocity.

string MODE_ARM="arm"
string MODE_WRIST="wrist"
string MODE_FINGER="finger"

std_msgs/Header header
bool armed
# True if the signals come live from an armband on a person, or if the jog panel is driving.
bool live
string mode
# The factor that is applied to the speeds: 1 at full speed, and less at the half-speed setting.
float64 speed_scale
bool clutch_engaged
# The muscle force, and the levels at which the clutch engages and releases. All are RMS values in the sensor's unit.
float64 force
float64 engage_level
float64 release_level
# Why the robot is not being driven, as one of the stop reasons in docs/safety.md.
# Empty while the clutch, a jog button or a routine is driving it.
string stop_reason
