# Consecutive samples of the stream that the latest SignalInfo describes.

# The stamp is that of the first sample, by the source's clock, expressed in ROS time.
std_msgs/Header header

# Index of the first sample. Lost samples are counted, so a loss shows as a jump.
uint64 index

# Changes wherever the signal does not continue the message before it: after a loss, a clock reset,
# a reconnection or a seam in a recording. No filter state or window may span two segments.
uint32 segment

# Sample by sample: all channels of the first sample, then all channels of the second.
uint32 channel_count
float32[] microvolts
