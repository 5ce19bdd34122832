# What each gesture would do now. Latched, and sent whenever it changes.

std_msgs/Header header
string scheme

# What the highlight moves through, in order, and the one that it is on. Empty for a scheme without a highlight.
string[] options
string highlighted

# For each gesture that would do something: its label, the name of what it gives, and that in plain words.
# It gives a command, a selection, or one of "next", "undo", "no", "switch" and "switch off".
string[] gestures
string[] gives
string[] effects

# All that the options lead to, and the length of the step that each would make now (mm or degrees), or 0.
string[] commands
float64[] step_sizes

# The highlighted step as a share of its longest.
float64 step_scale

# A sentence for the person, such as how to switch on.
string prompt

# The command that waits for a confirmation, if one does.
string confirming

# In scanning, how long after the stamp the highlight moves on. 0 while it waits.
float64 dwell_s

# While control is off: the gestures of the wake pattern that were seen, and that it takes.
uint8 wake_done
uint8 wake_needed

# The last gesture that counted without giving a command: what it gave, and how many such there have been.
string answer
uint64 answers
