"""Choosing by looking at what flickers (Li 2020, chapters 2 and 3)."""
