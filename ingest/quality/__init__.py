"""What became of the rows: the report, its warnings, and why a run failed."""
