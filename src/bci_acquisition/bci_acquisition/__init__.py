"""Signal sources, signal quality, and reading and writing recordings."""

from bci_acquisition import _old_names  # noqa: F401
