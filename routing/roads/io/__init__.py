"""Read a map from a file or a server."""
