"""Configs, results and solutions on disk."""
