"""One instance format per module."""
