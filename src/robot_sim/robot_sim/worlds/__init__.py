"""A module for each arm task, whose `build` makes its MuJoCo scene."""
