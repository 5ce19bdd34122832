"""Decoders that know when the stimulus began, and decide once a trial."""
