"""Measures of a window that several decoders or analyses share."""
