# One node's consent to motion, repeated as a heartbeat. A required interlock that falls silent stops the robot.

std_msgs/Header header
string name

# Why the robot must not move. Empty when it may.
string fault

# The share of its speed that the robot must give up, from 0 to below 1. A robot that cannot slow down stops.
float64 slowdown

# What this node depends on is overdue, but is no fault yet. The robot pauses.
bool late
