"""From keys to solutions, one decoder per module."""
