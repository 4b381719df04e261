# Consecutive raw EMG samples.

uint8 ORIGIN_UNKNOWN=0
uint8 ORIGIN_LIVE=1
uint8 ORIGIN_REPLAY=2
uint8 ORIGIN_SYNTHETIC=3

# The stamp is when the last sample was taken.
std_msgs/Header header
# The index of this message's first sample in the whole stream. It skips ahead where samples were lost.
uint64 first_index
float64 rate_hz
uint16 channels
# One of the ORIGIN constants. Only ORIGIN_LIVE may move a real arm, unless the parameter allow_replay of the node
# kinova_bridge is true.
uint8 origin
# The values, in the sensor's own unit: all channels of the first sample, then all channels of the next, and so on.
float32[] samples
