"""One driver for each device that has a wire protocol of its own."""
