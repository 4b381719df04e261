# The hands-free menu. Sent on each change; transient local.

std_msgs/Header header
bool open
# In plain words, to be shown as text. Empty while the menu is closed, and while it waits for a calibrating tilt.
string[] items
# The item that a still hold would choose, counted from 0.
uint32 selected
# What to do now, after the result of the last choice. Empty if the parameter menu is false.
string prompt
