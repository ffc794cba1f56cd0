"""The street-level planner, on plain arrays."""
