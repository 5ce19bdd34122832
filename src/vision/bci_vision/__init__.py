"""Cameras, weld beads, parts, grasps, and calibration of pixels to the table."""
