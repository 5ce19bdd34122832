"""What every package shares: messages as plain classes, checked settings, and the node shell."""
