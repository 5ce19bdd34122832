"""A scheme turns a person's gestures, or looks, into commands while control is on."""

from bci_core.plugins import Plugins

SCHEMES = Plugins("bci.schemes", "scheme", needs=("decide", "roles"))
