"""Cartesian steps for any arm that has a URDF and a joint trajectory controller."""
