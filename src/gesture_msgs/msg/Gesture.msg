# A burst of muscle activity, and the gesture that it was classified as.

# The stamp is the time of the last sample that the decision used.
std_msgs/Header header
# The gesture, or "unknown" if none matched well enough. An "unknown" gesture commands nothing.
string label
# From 0 to 1. A gesture is accepted only at 0.5 or more.
float64 confidence
# When the burst began, when it ended and when it was classified.
# Each is a time in the EMG stream: a sample's index divided by the sampling rate.
float64 start_s
float64 end_s
float64 decided_s
