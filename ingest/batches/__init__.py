"""Read a batch of locations to ask about."""
