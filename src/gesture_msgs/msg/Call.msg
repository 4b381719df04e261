# A record of a service request that a myoteleop node has answered.
# It is published after the request was carried out or refused.

std_msgs/Header header
string node
# The service's name without the namespace, such as set_mode.
string service
# The request's name field, if the service has one.
string argument
bool success
string reply
