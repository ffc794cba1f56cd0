"""Find the place that an address means."""
