# Consecutive raw EMG samples.

uint8 ORIGIN_UNKNOWN=0
uint8 ORIGIN_LIVE=1
uint8 ORIGIN_REPLAY=2
uint8 ORIGIN_SYNTHETIC=3

# The stamp is when the last sample was taken.
std_msgs/Header header
# Number of the first sample. It skips ahead where samples were lost.
uint64 first_index
float64 rate_hz
uint16 channels
# Only ORIGIN_LIVE may move a real arm, unless the bridge has allow_replay.
uint8 origin
# In the sensor's own unit. All channels of one sample, then all of the next.
float32[] samples
