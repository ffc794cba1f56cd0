"""Open files, archives and frames, and split them into cells."""
