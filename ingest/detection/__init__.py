"""Work out how a file is laid out, and what its columns mean."""
