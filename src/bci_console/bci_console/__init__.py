"""What the person hears and sees of the system."""

from bci_console import _old_names  # noqa: F401
