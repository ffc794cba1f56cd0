"""Benchmarks of reading raw data, at one and at ten times the fleet."""
