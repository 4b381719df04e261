# A burst of muscle activity and what it was taken for.

# The stamp is when the last sample used was taken.
std_msgs/Header header
# "unknown" for a poor match, which does nothing.
string label
# From 0 to 1; 0.5 is the least that is accepted.
float64 confidence
# Stream times: a sample's number divided by the rate.
float64 start_s
float64 end_s
float64 decided_s
