"""Coloured objects and round mats on a table, for the pick-and-place skill."""
