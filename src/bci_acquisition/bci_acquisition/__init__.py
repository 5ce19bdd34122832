"""Signal sources, signal quality, and reading and writing recordings."""
