"""One decoder per module."""
