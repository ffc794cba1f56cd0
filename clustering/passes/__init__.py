"""Count the passes of vacant cabs, or estimate them from trip records."""
