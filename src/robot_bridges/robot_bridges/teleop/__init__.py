"""Held commands as velocities or joystick values, for any robot that takes those."""
