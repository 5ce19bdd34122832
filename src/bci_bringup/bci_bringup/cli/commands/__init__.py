"""Each module adds the subcommands of its `app`, and imports heavy libraries only when one runs."""
