"""Routes through pick-up points."""
