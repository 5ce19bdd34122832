"""Work and processes that run beside the console."""
