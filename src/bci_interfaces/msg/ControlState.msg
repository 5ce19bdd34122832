# Whether the person is in control. Latched, and repeated as a heartbeat.

uint8 OFF=0
uint8 ON=1
uint8 STOPPED=2

std_msgs/Header header
uint8 state
string reason

# True when intents are fresh and every interlock is clear, so that switching on or re-arming would work.
bool ready

# What a first gesture or look has selected, until a second one acts on it. Empty when nothing is.
string selection

# The share of its speed that the robot must give up, from 0 to below 1. It stays until a re-arm.
float64 slowdown

# On for the buttons of the topic "manual", and not for gestures.
bool by_hand

# On, but an input is late or the signal is dead. The robot brakes, and goes on if that passes before it is a fault.
bool paused
