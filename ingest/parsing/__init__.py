"""Turn cells into times, positions and statuses."""
