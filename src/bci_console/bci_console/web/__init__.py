"""The web server, who may use it, and the pages that are connected."""
