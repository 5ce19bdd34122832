"""The simulated youBot, with a plate to weld or a belt of parts, and their cameras."""
