# How strongly the person makes the gesture that the decoder accepts. One goes with each intent.

# The stamp is the intent's.
std_msgs/Header header

# The accepted gesture, or rest.
string label

# The muscle signal's amplitude above rest: 1 is the gesture's median in calibration. 0 for rest.
float64 value
