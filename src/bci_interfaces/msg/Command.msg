# One thing for the robot to do. A command that lasts while its gesture is held is repeated with every
# window, and ends with the command "release" or when the last repeat expires.

# The stamp is that of the signal behind the command.
std_msgs/Header header

# Rises with each command, so that a bridge can drop a duplicate.
uint64 sequence
string name

# A bridge does not begin the command, or go on with a held one, after this time.
builtin_interfaces/Time expires

# True when a held gesture repeats its command.
bool repeat
