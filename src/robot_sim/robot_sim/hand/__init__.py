"""The simulated prosthetic hand, and the cup of water that it handles."""
