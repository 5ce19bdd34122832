"""What the SSVEP decoders share: targets, filters and correlations."""
