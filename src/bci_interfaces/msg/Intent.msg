# The decoder's decision on one window.

# The stamp is the window's end, on the signal's clock.
std_msgs/Header header

# Index of the first sample after the window.
uint64 index

# The likeliest class, and its probability.
string label
float64 confidence

# True while the model's validity check lets the label through as a command. Never true for rest.
bool accepted

# How near the label is to being accepted, from 0 to 1.
float64 evidence

string[] labels
float64[] probabilities

# Why the decoder abstains, and the channels to blame. With no reason, the channels that it did without.
string reason
string[] suspect_channels
