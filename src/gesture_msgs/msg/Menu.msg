# The state of the hands-free menu, which is worked with the clutch and one tilt of the forearm.
# It is published on each change, with transient local durability.

std_msgs/Header header
bool open
# The menu's items, as text to display.
# Empty while the menu is closed, and while it waits for the tilt that calibrates the armband's direction.
string[] items
# The index of the selected item, counted from 0. Holding the clutch without tilting chooses that item.
uint32 selected
# Text for the operator: the result of the last choice, followed by what to do now.
# Empty if the parameter menu is false.
string prompt
