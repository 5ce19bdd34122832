"""Simulated robots and scenes, the simulated operator and synthetic signals."""

from robot_sim import _old_names  # noqa: F401
