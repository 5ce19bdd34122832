"""What `./bci bench NAME` runs."""
