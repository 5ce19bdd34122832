# What a detector sees whole in one picture. The stamp is that of the picture. Send one at least every second,
# also when it is empty. Leave out what is partly hidden: the skill remembers where it was.

std_msgs/Header header
DetectedObject[] objects
