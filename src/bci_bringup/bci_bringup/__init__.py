"""Tasks, their launch files and the bci command."""
