"""Errors, settings, files and locks: nothing of economics."""
