"""Setting up what `./bci` and an installed `bci` run in. Standard library only."""
