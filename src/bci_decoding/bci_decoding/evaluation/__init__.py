"""Scores on held-out trials, comparisons, and their reports."""
