"""The step Check: electrodes and traces."""
