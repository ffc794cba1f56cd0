"""Benchmarks of `msr serve`."""
