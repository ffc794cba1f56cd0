"""From taxi data and a map to a model."""
