# What the pick-and-place skill shows and says. Latched, and sent whenever it changes.

std_msgs/Header header

# A sentence or two for the person: what has happened, and what is asked.
string prompt

# The names on offer, as on the topic "offer".
string[] options

# The object and the place that are chosen so far, or empty.
string object
string place

# The tool's planned way in the frame of the arm's base: x, y and z of the first point, then of the second.
float64[] path

# Every object and place that the skill knows of, seen or remembered.
DetectedObject[] known
