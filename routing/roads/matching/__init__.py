"""Find the roads that cabs drove."""
