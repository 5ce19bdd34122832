"""From a task's YAML and the user's arguments to the nodes that run it."""
