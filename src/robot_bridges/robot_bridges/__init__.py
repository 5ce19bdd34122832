"""From commands to motion: kinematics, limits, device drivers and robot descriptions."""
