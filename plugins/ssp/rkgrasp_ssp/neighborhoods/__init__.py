"""Searches that work on the solution itself, and write it back as keys."""
