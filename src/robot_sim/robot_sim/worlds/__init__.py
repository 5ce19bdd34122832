"""MuJoCo scenes."""
