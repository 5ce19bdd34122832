"""From samples to filtered windows, and the checks of electrodes and streams."""
