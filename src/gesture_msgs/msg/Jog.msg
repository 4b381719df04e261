# The jog buttons that are now held down. They drive the robot without the armband.
# Publish at 20 Hz or more while any button is held, and publish zeros on release.

std_msgs/Header header
# Each component is from -1 to 1, and asks for motion along or about that axis of the robot's base.
# In finger mode, a positive x closes the gripper.
geometry_msgs/Vector3 direction
