# A burst of muscle activity that was classified wrongly, with its true label, for the classifier to learn from.

std_msgs/Header header
# The gesture that the person really made, or "everyday" if the burst was not a gesture.
string label
# The burst's samples, preceded by some samples of the resting muscles.
Emg emg
