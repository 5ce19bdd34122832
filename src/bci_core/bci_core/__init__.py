"""What every package shares: messages, settings, plugins, recordings, validity rules and the base node."""

from bci_core import _old_names  # noqa: F401
