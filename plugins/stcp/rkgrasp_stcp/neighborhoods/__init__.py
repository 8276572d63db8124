"""One neighborhood per module."""
