"""Run the work on threads or on Dask, a partition at a time."""
