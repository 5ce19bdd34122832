# One thing for the robot to do.

# The stamp is that of the signal behind the command.
std_msgs/Header header

# Rises with each command, so that a bridge can drop a duplicate.
uint64 sequence
string name

# A bridge does not begin the command after this time.
builtin_interfaces/Time expires

# True when a held gesture repeats its command.
bool repeat
