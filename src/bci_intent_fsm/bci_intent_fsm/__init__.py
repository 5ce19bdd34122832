"""From intents to commands: validity, ON and OFF, and the latching stop."""

from bci_intent_fsm import _old_names  # noqa: F401
