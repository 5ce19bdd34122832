# The workpieces that a bridge offers for choice. Each name is also the command for that piece. Latched.

std_msgs/Header header
string[] names
