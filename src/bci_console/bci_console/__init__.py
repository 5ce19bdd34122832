"""What the person hears and sees of the system."""
