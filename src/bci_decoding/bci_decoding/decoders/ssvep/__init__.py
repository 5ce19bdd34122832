"""The SSVEP decoders, self-paced and stimulus-locked, and what they share."""
