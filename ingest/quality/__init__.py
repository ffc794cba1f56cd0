"""Judge the outcome: the report's warnings, and why a run failed."""
