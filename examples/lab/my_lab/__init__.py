"""A lab's own decoder, source, scheme, bridge and task. docs/plugins.md explains each."""
