"""Signal in, intents out: the path that the live node, `decode` and `evaluate` share."""
