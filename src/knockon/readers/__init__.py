"""Readers for tables and the files around them: one module per format."""
