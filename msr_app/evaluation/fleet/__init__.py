"""A fleet on the streets: real pick-ups replayed as passengers, for whom advised and real cabs compete."""
