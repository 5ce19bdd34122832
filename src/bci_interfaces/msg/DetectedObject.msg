# Something on the table, in metres and radians, in the frame of the arm's base.

# Plain words, such as "red block": it is shown, spoken, and given as the command that chooses it.
# A thing keeps its name from one message to the next.
string name

# True for a place to put things on, which needs only a name, a position and a size.
bool is_place

# The middle of its underside; of a place, the middle of its top.
float64[3] position

# Along the direction in which the fingers close, across it, and upwards.
float64[3] size

# From the position to between the fingers; the direction in which they close, from x towards y; and the gap
# with which they come down clear of everything, which is 0 when there is no firm grasp.
float64[2] grasp_offset
float64 grasp_angle
float64 grasp_opening
