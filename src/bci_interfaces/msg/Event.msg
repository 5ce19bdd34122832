# A labelled moment or span, on the signal's clock.

string CUE=cue
string STIMULUS=stimulus
string TRIGGER=trigger
string VOID=void

# The stamp is the onset.
std_msgs/Header header

# Seconds; 0 for a moment.
float64 duration
string label
string kind
