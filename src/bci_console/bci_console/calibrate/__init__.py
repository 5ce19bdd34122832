"""The step Calibrate: protocols, the cued session, and the verdict on its model."""
