# A weld bead or a part, in metres on the work surface, in the frame of the arm's base.

# Never given to another piece.
string name

# A bead's centre line in order: x and y of the first point, then of the second. Empty for a part.
float64[] path

# A part's centroid, and its velocity.
float64[2] position
float64[2] velocity

# True when the rear camera has lately seen all of the part, for long enough to pick it by.
bool tracked

# From the centroid to between the fingers; the direction in which they close; the gap with which they
# come down clear of everything, which is 0 when the part has no firm grasp.
float64[2] grasp_offset
float64 grasp_angle
float64 grasp_opening
