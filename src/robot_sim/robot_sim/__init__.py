"""Simulated robots and scenes, the simulated operator and synthetic signals."""
