"""Tasks, their launch files and the bci command."""

from bci_bringup import _old_names  # noqa: F401
