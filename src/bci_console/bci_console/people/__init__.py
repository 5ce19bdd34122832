"""Each person's profile, with their calibrations, models and runs."""
