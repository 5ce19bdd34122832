"""What the simulated operator's amplifier puts out: synthetic signals, or trials of a recording."""
