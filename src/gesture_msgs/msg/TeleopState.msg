# What the mapper is doing, and why.

string MODE_ARM="arm"
string MODE_WRIST="wrist"
string MODE_FINGER="finger"

std_msgs/Header header
bool armed
# Whether the signals come from an armband on a person, now, or the jog panel drives.
bool live
string mode
# 1 at full speed, less at half speed.
float64 speed_scale
bool clutch_engaged
# Muscle force and the clutch's two levels, as RMS in the sensor's unit.
float64 force
float64 engage_level
float64 release_level
# A name from docs/safety.md; empty while the clutch, a jog button or a routine is driving.
string stop_reason
