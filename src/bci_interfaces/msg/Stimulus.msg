# Everything that the display is to show. Repeated as a heartbeat: after 1 s of silence it must go dark.
# There are no targets until the display's interlock is clear, which it may be only after the person has
# read the photosensitivity warning and agreed.

std_msgs/Header header
string prompt

# The frame_id of a steady image on the topic "picture", or empty.
string backdrop
Flicker[] targets
