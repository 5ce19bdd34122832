# What the cameras see. The stamp is that of the image.

std_msgs/Header header
Workpiece[] pieces
