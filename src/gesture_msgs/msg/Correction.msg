# A burst that was misjudged, for the classifier to learn from.

std_msgs/Header header
# The gesture that it was, or "everyday" for none.
string label
# With some rest before it.
Emg emg
