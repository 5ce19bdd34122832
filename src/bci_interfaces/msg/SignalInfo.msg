# What the Signal messages hold. Latched.

std_msgs/Header header
string[] names

# One for each name: "eeg" or "emg".
string[] kinds

# Nominal samples a second.
float64 rate
string device
