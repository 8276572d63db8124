"""Constructions that learn from many solutions, and the race that tells whether one beats the walk."""
