"""From intents to commands: validity, ON and OFF, and the latching stop."""
