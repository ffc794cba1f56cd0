"""A fleet's memory of the cabs that it sent."""
