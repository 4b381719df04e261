# A request that one of our nodes has answered. It is sent after the request was carried out or refused.

std_msgs/Header header
string node
# Without the namespace, such as set_mode.
string service
# The name that the request carried, if the service takes one.
string argument
bool success
string reply
