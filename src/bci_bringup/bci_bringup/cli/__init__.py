"""The bci command: one module for each subcommand, which imports its libraries only when it runs."""
