"""Results as words, files and maps."""
