builtin_interfaces/Time timestamp
string joint_uri

# The driver skips an entry whose unit is not "rad" for a joint, or "m" for a finger.
string unit
float64 value
