"""Shortest-path trees toward the pick-up points."""
