"""What `./bci` does before its environment exists. Standard library only."""
