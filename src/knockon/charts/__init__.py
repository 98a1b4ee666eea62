"""A chart as data, and drawing it."""
