# One target on the display.

# New with each showing. The display gives it as the label of its events: kind "stimulus" at the first lit
# frame, and kind "void" when frames were dropped. A void or unreported showing is asked for again.
string id

# What a look at it chooses, and the words beside it.
string name
string text

# "switch", "confirm", "block_1" and so on, or "backdrop" to alternate with the whole backdrop.
string place

# Hz. 0 once the target is chosen: it then stands still, marked.
float64 frequency

# Seconds from the first lit frame, after which the display ends it. 0 for as long as it is listed.
float64 duration

# The frame_id of the lit phase's image on the topic "picture". Empty for a plain square.
string picture
