"""Instance files, one format per module."""
