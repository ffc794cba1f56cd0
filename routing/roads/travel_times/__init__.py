"""How long each road takes, and learning that from traces."""
