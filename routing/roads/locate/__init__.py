"""Find the road at a location, and name it."""
