"""Exact branch and bound, for one start at a time."""
