"""Open files, archives and frames, and cut them into pieces of rows."""
